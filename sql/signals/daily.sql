-- One row for each day and node: a batch's trips there in the hours of a signal.
with counts as (
    select * from read_parquet($node_counts, hive_partitioning = false)
),

nodes as (
    select * from read_parquet($nodes, hive_partitioning = false)
),

daily as (
    select
        signal_hours.day_number,
        counts.node_id,
        sum(counts.trips)::bigint as trips
    from counts
    inner join signal_hours on counts.hour_start = signal_hours.hour_start
    group by signal_hours.day_number, counts.node_id
)

select
    daily.day_number,
    nodes.node_index,
    daily.trips
from daily
inner join nodes on daily.node_id = nodes.node_id
