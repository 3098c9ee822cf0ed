-- One row for each batch and group of hours: the stored sums.
create or replace view ${view} as
select
    hour_start,
    inside,
    outside
from read_parquet([${files}], hive_partitioning = false)
