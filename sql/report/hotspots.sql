-- One row for each hotspot of each signal.
select
    signal,
    node_id::varchar as node_id,
    band_id,
    energy_share,
    stability,
    by_network,
    extra_trips
from hotspots
order by signal, rank
