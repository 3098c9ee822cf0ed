-- One row for each edge.
select
    edge_id,
    from_node,
    to_node,
    name,
    length_m,
    -- A warehouse that an earlier release published has only the first of these.
    columns('^(travel_time_s|geometry|road_class|source_id)$')
from edges
order by edge_id
