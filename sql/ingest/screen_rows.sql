-- One row for each row of a trip file, with the outcome of the rules that need nothing but the
-- row itself. A row that passes them is called routed until a later rule objects.
with timed as (
    select
        *,
        epoch_us(pickup_at) // 1000000 as pickup_s,
        coalesce(
            pickup_lat <> 0 and pickup_lon <> 0 and dropoff_lat <> 0 and dropoff_lon <> 0, false
        ) as has_points,
        pickup_zone is not null and dropoff_zone is not null as has_zones
    from raw_trips
)

select
    case
        when pickup_at is null then ${unreadable}::tinyint
        when pickup_s is null or pickup_s not between ${earliest_s} and ${latest_s}
            then ${implausible_date}::tinyint
        when not has_points and not has_zones then ${missing_location}::tinyint
        when ${has_dropoff_time} and dropoff_at is null then ${missing_dropoff_time}::tinyint
        else ${routed}::tinyint
    end as outcome,
    has_points,
    pickup_s,
    epoch_us(dropoff_at) // 1000000 as dropoff_s,
    pickup_lat,
    pickup_lon,
    dropoff_lat,
    dropoff_lon,
    pickup_zone,
    dropoff_zone,
    distance_m,
    vendor
from timed
