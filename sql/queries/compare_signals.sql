-- Two signals compared: the nodes at which their mean trips an hour differ most.
-- param one as signal = weekday_08h: A signal.
-- param other as signal = weekend_night: The signal that is taken from it.
-- param top as limit = 20: How many nodes, or all.
select
    nodes.node_id,
    nodes.name,
    round(a.mean_trips * scale_factor(), 4) as one_trips,
    round(b.mean_trips * scale_factor(), 4) as other_trips,
    round((a.mean_trips - b.mean_trips) * scale_factor(), 4) as difference,
    round(a.mean_trips / nullif(b.mean_trips, 0), 3) as ratio,
    scale_factor() as scale_factor
from nodes
inner join signal_values as a on nodes.node_id = a.node_id
inner join signal_values as b on nodes.node_id = b.node_id
where a.signal = $one and b.signal = $other
order by abs(a.mean_trips - b.mean_trips) desc, nodes.node_id asc
limit $top::integer
