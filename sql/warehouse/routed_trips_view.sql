-- One row for each trip that is counted. Partitions of format 1 lack the last two columns.
create or replace view routed_trips as
with trips as (
    select * -- noqa: AM04, AM07
    from read_parquet([${files}], filename = true, union_by_name = true, hive_partitioning = false)
    union all by name
    select
        null::double as distance_m,
        null::boolean as by_zone
    where false
)

select
    batches.source_file,
    tail.node_id as origin_node,
    head.node_id as destination_node,
    make_timestamp(trips.pickup_s * 1000000) as pickup_at,
    nullif(trips.duration_s, -1) as duration_s,
    trips.distance_m,
    coalesce(trips.by_zone, batches.by_zone) as drawn_in_zone
from trips
inner join internal.batches as batches on parse_path(trips.filename)[-2] = batches.batch
inner join nodes as tail on trips.origin = tail.node_index
inner join nodes as head on trips.destination = head.node_index
anti join internal.no_path as lost
    on trips.origin = lost.origin and trips.destination = lost.destination
