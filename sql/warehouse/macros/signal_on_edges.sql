-- One row for each edge: its mean trips an hour in a signal; null if no usable hour matches.
create macro signal_on_edges(
    years := null, months := null, weekdays := null, hours := null
) as table
    with chosen as (
        select hour_start
        from signal_hours(years := years, months := months, weekdays := weekdays, hours := hours)
    ),

    totals as (
        select
            counts.edge_id,
            sum(counts.trips) as trips
        from edge_trips_hourly as counts
        inner join chosen on counts.hour_start = chosen.hour_start
        group by counts.edge_id
    )

    select
        edges.edge_id,
        coalesce(totals.trips, 0) / (select nullif(count(*), 0) from chosen) as mean_trips
    from edges
    left join totals on edges.edge_id = totals.edge_id
