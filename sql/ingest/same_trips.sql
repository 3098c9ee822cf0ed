-- One row for each other batch that holds some of a batch's sampled trips, with their share.
with sampled as (
    select distinct
        pickup_s,
        duration_s,
        origin,
        destination
    from read_parquet($sample, hive_partitioning = false)
),

found as (
    select distinct
        other_trips.filename,
        sampled.*
    from read_parquet($others, filename = true, hive_partitioning = false) as other_trips
    inner join sampled
        on
            other_trips.pickup_s = sampled.pickup_s
            and other_trips.duration_s = sampled.duration_s
            and other_trips.origin = sampled.origin
            and other_trips.destination = sampled.destination
)

select
    parse_path(filename)[-2] as batch,
    count(*) / (select count(*) from sampled) as share
from found
group by filename
