-- The busiest street segments at a time, by mean trips in its usable hours.
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
-- param weekday as weekdays: Weekdays, such as fri or mon-fri; all by default.
-- param hour as hours: Hours from 0 to 23, such as 21 or 7-9; all by default.
-- param street as street: Only the segments of this street, or of a stretch of it.
-- param top as limit = 20: How many segments, or all.
select refusal from internal.require_hours($day, $weekday, '');

with chosen as (
    select hour_start from internal.chosen_hours($day, $weekday, $hour)
),

totals as (
    select
        counts.edge_id,
        sum(counts.trips)::bigint * scale_factor() as trips
    from edge_trips_hourly as counts
    inner join chosen on counts.hour_start = chosen.hour_start
    where $street::bigint[] is null or counts.edge_id in (select unnest($street::bigint[]))
    group by counts.edge_id
)

select
    edges.edge_id,
    edges.name as street,
    tail.name as from_name,
    head.name as to_name,
    totals.trips,
    round(totals.trips / (select count(*) from chosen), 4) as mean_trips,
    scale_factor() as scale_factor
from totals
inner join edges on totals.edge_id = edges.edge_id
inner join nodes as tail on edges.from_node = tail.node_id
inner join nodes as head on edges.to_node = head.node_id
order by totals.trips desc, edges.edge_id asc
limit $top::integer
