-- One row for each node, in the order of node_index.
select
    node_id,
    name,
    lat,
    lon,
    snappable
from nodes
order by node_index
