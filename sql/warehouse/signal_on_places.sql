-- One row for each node or edge: its mean trips an hour in a signal; null if no hour is usable.
-- Whole months come from the stored sums. Where the range of days cuts a month, the hourly counts
-- of those days are read.
create macro signal_on_${kind}s(
    years := null, months := null, weekdays := null, hours := null, from_day := null, to_day := null
) as table
    with chosen as (
        select
            hour_start,
            coalesce(date_trunc('month', hour_start) >= from_day::date, true)
            and coalesce(last_day(hour_start) < to_day::date, true) as whole_month
        from signal_hours(
            years := years,
            months := months,
            weekdays := weekdays,
            hours := hours,
            from_day := from_day,
            to_day := to_day
        )
    ),

    lists as (
        select sums.inside || sums.outside as trips
        from internal.${kind}_sums as sums
        inner join chosen on sums.hour_start = chosen.hour_start
        where chosen.whole_month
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
    ),

    -- Plain bounds let DuckDB skip the other months' files, and all of them if there are no dates.
    first_and_last as (
        select *
        from ${kind}_trips_hourly
        where hour_start >= from_day::date and hour_start < last_day(from_day::date) + 1
        union all
        select *
        from ${kind}_trips_hourly
        where
            hour_start >= greatest(date_trunc('month', to_day::date), last_day(from_day::date) + 1)
            and hour_start < to_day::date
    ),

    cut_months as (
        select
            counts.${kind}_id,
            sum(counts.trips) as trips
        from first_and_last as counts
        inner join chosen on counts.hour_start = chosen.hour_start
        where not chosen.whole_month
        group by counts.${kind}_id
    )

    select
        places.${kind}_id,
        (coalesce(totals.trips, 0) + coalesce(cut_months.trips, 0))
        / (select nullif(count(*), 0) from chosen) as mean_trips
    from internal.${kind}_positions as places
    left join totals on places.list_position = totals.list_position
    left join cut_months on places.${kind}_id = cut_months.${kind}_id
