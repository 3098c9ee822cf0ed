-- The trend by month, in trips a usable day, with the change on a year before.
-- param node: A node_id, to count the trips that pass it; all routed trips by default.
with at_node as (
    select
        hour_start::date as day,
        sum(trips) as trips
    from node_trips_hourly
    where
        node_id in (
            select nodes.node_id from nodes
            where nodes.node_id::varchar = $node::varchar
        )
    group by hour_start::date
),

months as (
    select
        date_trunc('month', days.day)::date as month,
        count(*) as usable_days,
        avg(if($node::varchar is null, days.trips, coalesce(at_node.trips, 0))) as trips_a_day
    from coverage_days as days
    left join at_node on days.day = at_node.day
    where
        days.usable
        and ($node::varchar is null or $node::varchar in (select nodes.node_id::varchar from nodes))
    group by date_trunc('month', days.day)
)

select
    strftime(months.month, '%Y-%m') as month,
    months.usable_days,
    round(months.trips_a_day, 2) as trips_a_day,
    round(100 * (months.trips_a_day / nullif(earlier.trips_a_day, 0) - 1), 1) as change_percent
from months
left join months as earlier on months.month = earlier.month + to_years(1)
order by months.month
