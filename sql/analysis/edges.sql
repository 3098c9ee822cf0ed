-- One row for each edge, in the order of edge_id, with the indices of its ends.
select
    edges.name,
    edges.length_m,
    edges.geometry,
    tail.node_index as tail,
    head.node_index as head
from edges
inner join nodes as tail on edges.from_node = tail.node_id
inner join nodes as head on edges.to_node = head.node_id
order by edges.edge_id
