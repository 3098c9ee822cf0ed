-- The busiest street segments at a time, by mean trips in its usable hours.
-- param day: One date, such as 2012-06-15; all by default.
-- param weekday: One weekday, such as fri; all by default.
-- param hour: One hour, from 0 to 23; all by default.
-- param top = 20: How many segments.
with chosen as (
    select hour_start
    from signal_hours()
    where
        ($day::date is null or hour_start::date = $day::date)
        and ($weekday::varchar is null or starts_with(lower(dayname(hour_start)), lower($weekday)))
        and ($hour::integer is null or hour(hour_start) = $hour::integer)
),

totals as (
    select
        counts.edge_id,
        sum(counts.trips)::bigint as trips
    from edge_trips_hourly as counts
    inner join chosen on counts.hour_start = chosen.hour_start
    group by counts.edge_id
)

select
    edges.edge_id,
    edges.name as street,
    tail.name as from_name,
    head.name as to_name,
    totals.trips,
    round(totals.trips / (select count(*) from chosen), 4) as mean_trips
from totals
inner join edges on totals.edge_id = edges.edge_id
inner join nodes as tail on edges.from_node = tail.node_id
inner join nodes as head on edges.to_node = head.node_id
order by totals.trips desc, edges.edge_id asc
limit $top::integer
