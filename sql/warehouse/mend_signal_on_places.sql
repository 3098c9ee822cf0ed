-- What format 1 published has no sums, so until the next run this macro reads the hourly counts.
create or replace macro signal_on_${kind}s(
    years := null, months := null, weekdays := null, hours := null, from_day := null, to_day := null
) as table
    with chosen as (
        select hour_start from signal_hours(years, months, weekdays, hours, from_day, to_day)
    ),

    totals as (
        select
            counts.${kind}_id,
            sum(counts.trips) as trips
        from ${kind}_trips_hourly as counts
        inner join chosen on counts.hour_start = chosen.hour_start
        group by counts.${kind}_id
    )

    select
        places.${kind}_id,
        coalesce(totals.trips, 0) / (select nullif(count(*), 0) from chosen) as mean_trips
    from ${kind}s as places
    left join totals on places.${kind}_id = totals.${kind}_id
