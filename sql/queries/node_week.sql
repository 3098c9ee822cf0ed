-- An intersection's profile over the week: its mean trips in each of the 168 hours.
-- param node as place: An intersection; the busiest node by default.
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
select error('No usable hour matches. The table coverage_days says which days are left out.')
where not exists (
    select 1 from signal_hours(from_day := ($day::date[])[1], to_day := ($day::date[])[2])
);

with busiest as (
    select node_id
    from signal_values
    where signal = 'all'
    order by mean_trips desc, node_id asc
    limit 1
),

place as (
    select node_id
    from nodes
    where
        coalesce(
            list_contains($node::integer[], node_index),
            node_id = (select busiest.node_id from busiest)
        )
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

counts as (
    select
        hour_start,
        sum(trips) * scale_factor() as trips
    from passes
    group by hour_start
)

select
    (select min(place.node_id) from place) as node_id,
    strftime(usable.hour_start, '%a') as weekday,
    hour(usable.hour_start) as hour,
    count(*) as days_averaged,
    round(avg(coalesce(counts.trips, 0)), 4) as mean_trips,
    scale_factor() as scale_factor
from signal_hours(from_day := ($day::date[])[1], to_day := ($day::date[])[2]) as usable
left join counts on usable.hour_start = counts.hour_start
group by isodow(usable.hour_start), weekday, hour(usable.hour_start)
order by isodow(usable.hour_start), hour(usable.hour_start)
