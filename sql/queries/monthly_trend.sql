-- The trend by month, in trips a usable day, with the change on a year before.
-- param node as place: An intersection, to count the trips that pass it; all trips by default.
with at_node as (
    select
        hour_start::date as day,
        sum(trips) as trips
    from internal.passes($node::integer[])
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
