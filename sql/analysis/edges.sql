-- One row for each edge, in the order of edge_id, with the indices of its ends.
with streets as (
    -- A warehouse that an earlier release published has no geometry.
    select columns('^(edge_id|from_node|to_node|name|geometry)$') from edges
)

select
    streets.*,
    tail.node_index as tail,
    head.node_index as head
from streets
inner join nodes as tail on streets.from_node = tail.node_id
inner join nodes as head on streets.to_node = head.node_id
order by streets.edge_id
