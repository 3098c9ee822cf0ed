-- One row for each zone, with the indices of its nodes.
select
    zones.zone_id::varchar as zone_id,
    zones.name,
    zones.borough,
    list(nodes.node_index) filter (nodes.node_index is not null) as node_indices
from zones
left join nodes on zones.zone_id = nodes.zone_id
group by all
