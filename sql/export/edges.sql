-- One row for each edge.
select
    edge_id,
    from_node,
    to_node,
    name,
    length_m,
    travel_time_s,
    road_class,
    source_id,
    geometry
from edges
order by edge_id
