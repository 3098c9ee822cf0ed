-- One row for each edge that is drawn, with its ends counted among the nodes that are.
with region as (
    select
        node_id,
        row_number() over (order by node_index) - 1 as place
    from nodes
    where in_region or ${everywhere}
)

select
    edges.edge_id,
    tail.place as tail,
    head.place as head,
    edges.name,
    edges.geometry
from edges
inner join region as tail on edges.from_node = tail.node_id
inner join region as head on edges.to_node = head.node_id
order by edges.edge_id
