-- One row is a readable row of a trip file, as `inspect --format csv` prints it.
select
    cast(pickup_at as varchar) as pickup_at,
    cast(dropoff_at as varchar) as dropoff_at,
    pickup_lat,
    pickup_lon,
    dropoff_lat,
    dropoff_lon,
    coalesce(pickup_zone_text, cast(pickup_zone as varchar)) as pickup_zone,
    coalesce(dropoff_zone_text, cast(dropoff_zone as varchar)) as dropoff_zone,
    round(distance_m, 3) as distance_m,
    vendor
from raw_trips
