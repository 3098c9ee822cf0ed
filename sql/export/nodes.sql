-- One row for each node.
select
    node_id,
    name,
    snappable,
    in_region,
    lat,
    lon,
    zone_id
from nodes
order by node_index
