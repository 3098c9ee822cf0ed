-- One row for each node or edge: its mean trips an hour in a signal; null if no hour is usable.
create macro signal_on_${kind}s(
    years := null, months := null, weekdays := null, hours := null
) as table
    with chosen as (
        select hour_start
        from signal_hours(years := years, months := months, weekdays := weekdays, hours := hours)
    ),

    lists as (
        select sums.inside || sums.outside as trips
        from internal.${kind}_sums as sums
        inner join chosen on sums.hour_start = chosen.hour_start
    ),

    cells as (
        select
            unnest(trips) as trips,
            generate_subscripts(trips, 1) as list_position
        from lists
    ),

    totals as (
        select
            list_position,
            sum(trips) as trips
        from cells
        group by list_position
    )

    select
        places.${kind}_id,
        coalesce(totals.trips, 0) / (select nullif(count(*), 0) from chosen) as mean_trips
    from internal.${kind}_positions as places
    left join totals on places.list_position = totals.list_position
