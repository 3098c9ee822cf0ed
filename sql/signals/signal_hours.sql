-- One row for each usable hour of a signal. Each part is a list, or null for all; Monday is 1.
create macro signal_hours(
    years := null, months := null, weekdays := null, hours := null
) as table
    with usable_hours as (
        select coverage_days.day + to_hours(clock.range) as hour_start
        from coverage_days
        cross join range(24) as clock
        where coverage_days.usable
    )

    select hour_start
    from usable_hours
    where matches_signal(hour_start, years, months, weekdays, hours)
