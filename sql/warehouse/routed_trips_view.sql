-- One row for each trip that is counted.
create or replace view routed_trips as
select
    batches.source_file,
    tail.node_id as origin_node,
    head.node_id as destination_node,
    make_timestamp(trips.pickup_s * 1000000) as pickup_at,
    nullif(trips.duration_s, -1) as duration_s
from read_parquet([${files}], filename = true, hive_partitioning = false) as trips
inner join internal.batches as batches on parse_path(trips.filename)[-2] = batches.batch
inner join nodes as tail on trips.origin = tail.node_index
inner join nodes as head on trips.destination = head.node_index
