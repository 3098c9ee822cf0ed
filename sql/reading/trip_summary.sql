-- One row: what `inspect` says of the rows of a trip file. Zero stands for a missing coordinate.
select
    count(*) as all_rows,
    count(pickup_at) as readable,
    count(*) filter (
        pickup_lat != 0 and pickup_lon != 0 and dropoff_lat != 0 and dropoff_lon != 0
    ) as with_coordinates,
    count(*) filter (pickup_zone is not null and dropoff_zone is not null) as with_zones,
    cast(min(pickup_at) as varchar) as first_pickup,
    cast(max(pickup_at) as varchar) as last_pickup
from raw_trips
