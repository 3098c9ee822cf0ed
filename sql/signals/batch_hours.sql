-- One row for each hour in which a batch has traffic and which belongs to a signal.
create or replace temporary table signal_hours as
select distinct
    hour_start,
    hour_start::date - date '1970-01-01' as day_number
from read_parquet($hours_file, hive_partitioning = false)
where matches_signal(hour_start, $years, $months, $weekdays, $hours)
