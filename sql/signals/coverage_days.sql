-- One row for each calendar day, as the warehouse will have it.
create view coverage_days as
select
    day,
    usable
from read_parquet(${file}, hive_partitioning = false)
