-- One row for each node that is drawn, in the order of the transform.
select
    node_id::varchar as node_id,
    name,
    lat,
    lon
from nodes
where in_region
order by node_index
