-- The rows of a table, from the files that the stages wrote for it.
insert into ${target} by name
select ${names}
from read_parquet($files, hive_partitioning = false)
