-- One row for each node that is drawn, in the order of the transform.
select
    node_id::varchar as node_id,
    node_index,
    name,
    lat,
    lon
from nodes
where in_region or ${everywhere}
order by node_index
