-- Each node's zone, from the file that lists the nodes by node_index.
update nodes set zone_id = placed.zone_id
from read_parquet($files, hive_partitioning = false) as placed
where nodes.node_index = placed.node_index
