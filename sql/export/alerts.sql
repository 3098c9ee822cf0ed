-- One row for each alert. One for the whole network has no place.
select
    started_at,
    ended_at,
    peak_at,
    node_id,
    name,
    direction,
    trips,
    expected_trips,
    score,
    lat,
    lon
from alerts
order by started_at, node_id
