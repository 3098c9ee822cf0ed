-- One row for each edge, with the positions of its ends.
select
    edges.edge_id,
    edges.from_node,
    edges.to_node,
    edges.name,
    edges.length_m,
    edges.travel_time_s,
    tail.lat as from_lat,
    tail.lon as from_lon,
    head.lat as to_lat,
    head.lon as to_lon
from edges
inner join nodes as tail on edges.from_node = tail.node_id
inner join nodes as head on edges.to_node = head.node_id
order by edges.edge_id
