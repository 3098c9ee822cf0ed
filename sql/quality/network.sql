-- One row for each edge of a reduced network, with its first node.
with nodes as (
    select * from read_parquet($nodes, hive_partitioning = false)
),

edges as (
    select * from read_parquet($edges, hive_partitioning = false)
)

select
    edges.source,
    edges.target,
    edges.length_m,
    tail.lat,
    tail.lon,
    tail.snappable::integer as snappable,
    $kept_share::double as kept_share,
    edges.length_m / nullif(straight_line_m(tail.lat, tail.lon, head.lat, head.lon), 0)
        as length_over_straight_line
from edges
inner join nodes as tail on edges.source = tail.node_index
inner join nodes as head on edges.target = head.node_index
