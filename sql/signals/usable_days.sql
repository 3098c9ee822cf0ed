-- One row for each usable day that has hours of a signal, with or without traffic in them.
with hours as (
    select
        days.day,
        days.day + to_hours(clock.range) as hour_start
    from read_parquet($coverage, hive_partitioning = false) as days
    cross join range(24) as clock
    where days.usable
)

select
    day - date '1970-01-01' as day_number,
    count(*) as hour_count
from hours
where matches_signal(hour_start, $years, $months, $weekdays, $hours)
group by day
order by day
