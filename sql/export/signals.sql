-- One row for each chosen signal and node.
select
    signal_values.signal,
    nodes.node_id,
    nodes.name,
    signal_values.mean_trips,
    nodes.lat,
    nodes.lon,
    contrast_values.expected_trips,
    contrast_values.contrast
from signal_values
inner join nodes on signal_values.node_id = nodes.node_id
left join contrast_values
    on signal_values.signal = contrast_values.signal and nodes.node_id = contrast_values.node_id
where list_contains($signals::varchar[], signal_values.signal)
order by signal_values.signal, nodes.node_index
