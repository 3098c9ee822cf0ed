-- One row for each edge within the region, with its ends counted within the region.
with region as (
    select
        node_id,
        row_number() over (order by node_index) - 1 as place
    from nodes
    where in_region
)

select
    edges.edge_id,
    tail.place as tail,
    head.place as head,
    edges.name
from edges
inner join region as tail on edges.from_node = tail.node_id
inner join region as head on edges.to_node = head.node_id
order by edges.edge_id
