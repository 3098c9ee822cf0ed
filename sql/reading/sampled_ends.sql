-- One row: where some of a file's trips begin, and their distance in the file's own unit for each
-- metre of the straight line between their ends. Very short trips say little of that.
with sampled as (
    select
        ${pickup_lat} as lat,
        ${pickup_lon} as lon,
        ${dropoff_lat} as lat_to,
        ${dropoff_lon} as lon_to,
        ${distance} as driven
    from (${fields})
    limit 5000  -- noqa: AM09
),

measured as (
    select
        *,
        straight_line_m(lat, lon, lat_to, lon_to) as straight_m
    from sampled
    where
        abs(lat) between 1e-9 and 90 and abs(lon) between 1e-9 and 180
        and abs(lat_to) between 1e-9 and 90 and abs(lon_to) between 1e-9 and 180
)

select
    quantile_disc(lat, 0.5) as lat,
    quantile_disc(lon, 0.5) as lon,
    list(driven / straight_m) filter (driven > 0 and straight_m > 200) as per_metre
from measured
