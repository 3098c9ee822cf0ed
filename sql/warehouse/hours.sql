-- One row for each hour with traffic.
insert into internal.hours
select
    hour_start,
    count(*) > 1 as shared,
    bool_or(list_contains($estimated::varchar[], parse_path(filename)[-2])) as estimated
from read_parquet($files, filename = true, hive_partitioning = false)
group by hour_start
order by hour_start
