-- The trend by month, in trips a usable day, with the change on a year before.
-- param node as place: An intersection, to count the trips that pass it; all trips by default.
with place as (
    select node_id from nodes
    where list_contains($node::integer[], node_index)
),

-- A trip that passes two nodes of a divided crossing also drives the edge between them.
passes as (
    select
        hour_start,
        trips
    from node_trips_hourly
    where node_id in (select place.node_id from place)
    union all
    select
        hour_start,
        -trips as trips
    from edge_trips_hourly
    where
        len($node::integer[]) > 1
        and edge_id in (
            select edges.edge_id
            from edges
            inner join place as tail on edges.from_node = tail.node_id
            inner join place as head on edges.to_node = head.node_id
        )
),

at_node as (
    select
        hour_start::date as day,
        sum(trips) as trips
    from passes
    group by hour_start::date
),

months as (
    select
        date_trunc('month', days.day)::date as month,
        count(*) as usable_days,
        avg(if($node::integer[] is null, days.trips, coalesce(at_node.trips, 0))) as trips_a_day
    from coverage_days as days
    left join at_node on days.day = at_node.day
    where days.usable
    group by date_trunc('month', days.day)
)

select
    strftime(months.month, '%Y-%m') as month,
    months.usable_days,
    round(months.trips_a_day * scale_factor(), 2) as trips_a_day,
    round(100 * (months.trips_a_day / nullif(earlier.trips_a_day, 0) - 1), 1) as change_percent,
    scale_factor() as scale_factor
from months
left join months as earlier on months.month = earlier.month + to_years(1)
order by months.month
