-- One row is a trip whose coordinates weight the nodes of the zones.
select
    pickup_lat,
    pickup_lon,
    dropoff_lat,
    dropoff_lon
from raw_trips
where pickup_at is not null
