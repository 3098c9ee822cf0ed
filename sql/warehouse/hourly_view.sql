-- One row for each place and hour with traffic. Only the few hours that several partitions share
-- are grouped, so that a scan of everything needs no table of everything in memory.
create or replace view ${view} as
select
    counts.hour_start,
    counts.${place},
    counts.trips::bigint as trips,
    hours.estimated
from read_parquet([${files}], hive_partitioning = false) as counts
inner join internal.hours as hours on counts.hour_start = hours.hour_start
where not hours.shared
union all
select
    counts.hour_start,
    counts.${place},
    sum(counts.trips)::bigint as trips,
    hours.estimated
from read_parquet([${files}], hive_partitioning = false) as counts
inner join internal.hours as hours on counts.hour_start = hours.hour_start
where hours.shared
group by counts.hour_start, counts.${place}, hours.estimated
