-- One row for each sampled trip of a batch, beside the measures of the whole batch as it lies on
-- disk. A batch without routed trips gives one row.
with nodes as (
    select * from read_parquet($nodes, hive_partitioning = false)
),

stored as (
    select
        (select count(*) from read_parquet($trips, hive_partitioning = false)) as trips,
        (
            select coalesce(sum(n.trips), 0)
            from read_parquet($node_counts, hive_partitioning = false) as n
        ) as node_passes,
        (
            select coalesce(sum(e.trips), 0)
            from read_parquet($edge_counts, hive_partitioning = false) as e
        ) as edge_passes
),

measures as (
    select
        abs($rows - $set_aside - trips) as rows_unaccounted,
        $unreadable / $rows as unreadable_share,
        (trips - $no_path) / $rows as routed_share,
        abs(node_passes - edge_passes - trips + $no_path)::bigint as passes_unaccounted
    from stored
),

sampled as (
    select
        trip.path_m / nullif(straight_line_m(tail.lat, tail.lon, head.lat, head.lon), 0)
            as path_over_straight_line,
        case when trip.distance_m > 300 then trip.path_m / trip.distance_m end
            as path_over_taximeter,
        case when trip.duration_s > 0 then 3.6 * trip.path_m / trip.duration_s end as speed_kmh
    from read_parquet($sample, hive_partitioning = false) as trip
    inner join nodes as tail on trip.origin = tail.node_index
    inner join nodes as head on trip.destination = head.node_index
)

select
    measures.*,
    sampled.*
from measures
left join sampled on true
