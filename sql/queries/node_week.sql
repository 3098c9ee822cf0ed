-- A node's profile over the week: its mean trips in each of the 168 hours.
-- param node: A node_id; the busiest node by default.
with place as (
    select node_id
    from signal_values
    where signal = 'all' and ($node::varchar is null or node_id::varchar = $node::varchar)
    order by mean_trips desc, node_id asc
    limit 1
),

counts as (
    select
        hourly.hour_start,
        hourly.trips
    from node_trips_hourly as hourly
    inner join place on hourly.node_id = place.node_id
)

select
    place.node_id,
    strftime(usable.hour_start, '%a') as weekday,
    hour(usable.hour_start) as hour,
    count(*) as days_averaged,
    round(avg(coalesce(counts.trips, 0)), 4) as mean_trips
from signal_hours() as usable
cross join place
left join counts on usable.hour_start = counts.hour_start
group by place.node_id, isodow(usable.hour_start), weekday, hour(usable.hour_start)
order by isodow(usable.hour_start), hour(usable.hour_start)
