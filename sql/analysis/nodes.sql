-- One row for each node, in the order of node_index.
select
    node_id,
    name,
    lat,
    lon
from nodes
order by node_index
