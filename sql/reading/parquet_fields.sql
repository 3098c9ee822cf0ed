-- One row is a row of a Parquet file.
select * from read_parquet(${path}, hive_partitioning = false)
