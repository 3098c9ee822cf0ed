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
    lon
from hotspots
where list_contains($signals::varchar[], signal)
order by signal, rank
