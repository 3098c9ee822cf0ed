-- One row for each edge: where the lists of sums have it. Those in the region come first.
insert into internal.edge_positions
select
    edges.edge_id,
    row_number() over (
        order by not (tail.in_region and head.in_region), edges.edge_id
    ) as list_position
from edges
inner join nodes as tail on edges.from_node = tail.node_id
inner join nodes as head on edges.to_node = head.node_id
order by edges.edge_id
