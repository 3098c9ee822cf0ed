-- One row for each node or edge: its mean trips an hour in a signal; null if no hour is usable.
create macro ${name}(
    years := null, months := null, weekdays := null, hours := null
) as table
    with chosen as (
        select hour_start
        from signal_hours(years := years, months := months, weekdays := weekdays, hours := hours)
    ),

    totals as (
        select
            counts.${place},
            sum(counts.trips) as trips
        from ${view} as counts
        inner join chosen on counts.hour_start = chosen.hour_start
        group by counts.${place}
    )

    select
        places.${place},
        coalesce(totals.trips, 0) / (select nullif(count(*), 0) from chosen) as mean_trips
    from ${places} as places
    left join totals on places.${place} = totals.${place}
