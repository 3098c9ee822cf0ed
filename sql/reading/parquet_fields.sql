-- One row is a row of a Parquet file.
select *  -- noqa: AM04
from read_parquet(${path}, hive_partitioning = false)
