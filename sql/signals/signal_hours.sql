-- One row for each usable hour of a signal. Each part is a list, or null for all; Monday is 1.
-- `to_day` is the day after the last.
create or replace macro signal_hours(
    years := null, months := null, weekdays := null, hours := null, from_day := null, to_day := null
) as table
    with usable_hours as (
        select coverage_days.day + to_hours(clock.range) as hour_start
        from coverage_days
        cross join range(24) as clock
        where
            coverage_days.usable
            and coalesce(coverage_days.day >= from_day::date, true)
            and coalesce(coverage_days.day < to_day::date, true)
    )

    select hour_start
    from usable_hours
    where matches_signal(hour_start, years, months, weekdays, hours)
