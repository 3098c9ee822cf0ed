-- One row for each node.
select
    node_id,
    name,
    snappable,
    in_region,
    lat,
    lon
from nodes
order by node_index
