-- One row for each hour and vendor: the routed trips that start in it, over all batches.
select
    hour_start,
    vendor,
    sum(trips)::bigint as trips
from read_parquet($pickups, hive_partitioning = false)
group by hour_start, vendor
order by hour_start, vendor
