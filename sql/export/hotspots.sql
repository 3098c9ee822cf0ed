-- One row for each hotspot of the chosen signals.
select
    signal,
    rank,
    band_id,
    node_id,
    name,
    mean_trips,
    energy_share,
    stability,
    lat,
    lon,
    by_network,
    direction,
    expected_trips,
    extra_trips
from hotspots
where list_contains($signals::varchar[], signal)
order by signal, rank
