-- One row for each node: its mean trips an hour in a signal; null if no usable hour matches.
create macro signal_on_nodes(
    years := null, months := null, weekdays := null, hours := null
) as table
    with chosen as (
        select hour_start
        from signal_hours(years := years, months := months, weekdays := weekdays, hours := hours)
    ),

    totals as (
        select
            counts.node_id,
            sum(counts.trips) as trips
        from node_trips_hourly as counts
        inner join chosen on counts.hour_start = chosen.hour_start
        group by counts.node_id
    )

    select
        nodes.node_id,
        coalesce(totals.trips, 0) / (select nullif(count(*), 0) from chosen) as mean_trips
    from nodes
    left join totals on nodes.node_id = totals.node_id
