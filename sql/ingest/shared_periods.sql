-- One row for each two batches whose pickup hours coincide for at least a twentieth of the
-- smaller one. A stray timestamp or a trip past midnight does not make a pair.
with hourly as (
    select
        parse_path(filename)[-2] as batch,
        hour_start,
        sum(trips) as trips
    from read_parquet($pickups, filename = true, hive_partitioning = false)
    group by batch, hour_start
),

sized as (
    select
        *,
        sum(trips) over (partition by batch) as total
    from hourly
)

select
    smaller.batch as smaller_batch,
    larger.batch as larger_batch
from sized as smaller
inner join sized as larger
    on
        smaller.hour_start = larger.hour_start
        and (smaller.total, smaller.batch) < (larger.total, larger.batch)
group by smaller.batch, larger.batch
having sum(least(smaller.trips, larger.trips)) >= min(smaller.total) / 20
order by smaller.batch, larger.batch
