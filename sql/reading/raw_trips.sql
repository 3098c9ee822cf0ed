-- One row is a data row of a trip file, before any cleaning. What cannot be read is null.
create or replace temp view raw_trips as
with parsed as (
    select
        ${whole} as is_whole,
        ${read_pickup_at} as stated_pickup_at,
        ${read_dropoff_at} as stated_dropoff_at,
        ${read_duration_s} as duration_s,
        ${read_pickup_lat} as pickup_lat,
        ${read_pickup_lon} as pickup_lon,
        ${read_dropoff_lat} as dropoff_lat,
        ${read_dropoff_lon} as dropoff_lon,
        ${read_pickup_zone} as pickup_number,
        ${read_dropoff_zone} as dropoff_number,
        ${read_pickup_zone_id} as pickup_zone_id,
        ${read_dropoff_zone_id} as dropoff_zone_id,
        ${read_distance_m} as distance_m,
        ${read_vendor} as vendor
    from (${fields})
    where ${is_data}
),

zoned as (
    select
        *,
        zone_code(pickup_number, pickup_zone_id) as pickup_zone,
        zone_code(dropoff_number, dropoff_zone_id) as dropoff_zone
    from parsed
),

begun as (
    select
        *,
        ${start} as pickup_at
    from zoned
),

ended as (
    select
        *,
        ${finish} as dropoff_at
    from begun
)

select
    case when is_whole and isfinite(pickup_at) then pickup_at end as pickup_at,
    case when is_whole and isfinite(dropoff_at) then dropoff_at end as dropoff_at,
    case when is_whole and isfinite(pickup_lat) then pickup_lat end as pickup_lat,
    case when is_whole and isfinite(pickup_lon) then pickup_lon end as pickup_lon,
    case when is_whole and isfinite(dropoff_lat) then dropoff_lat end as dropoff_lat,
    case when is_whole and isfinite(dropoff_lon) then dropoff_lon end as dropoff_lon,
    case when is_whole then pickup_zone end as pickup_zone,
    case when is_whole then dropoff_zone end as dropoff_zone,
    case when is_whole and isfinite(distance_m) then distance_m end as distance_m,
    case when is_whole then vendor end as vendor,
    -- An id that is text has a code below this.
    case when is_whole and pickup_zone <= -4611686018427387904 then trim(pickup_zone_id)
    end as pickup_zone_text,
    case when is_whole and dropoff_zone <= -4611686018427387904 then trim(dropoff_zone_id)
    end as dropoff_zone_text
from ended
