-- One row for each of the strongest alerts, with the number of all.
select
    started_at,
    ended_at,
    node_id,
    name,
    lat,
    lon,
    direction,
    trips,
    expected_trips,
    score,
    count(*) over () as alerts
from alerts
order by score desc, started_at asc, node_id asc
limit 1000
