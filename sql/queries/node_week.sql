-- An intersection's profile over the week: its mean trips in each of the 168 hours.
-- param node as place: An intersection; the busiest node by default.
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
select refusal from internal.require_hours($day, null, '');

with busiest as (
    select nodes.node_index
    from signal_values
    inner join nodes on signal_values.node_id = nodes.node_id
    where signal_values.signal = 'all'
    order by signal_values.mean_trips desc, nodes.node_id asc
    limit 1
),

chosen as (
    select
        min(node_id) as node_id,
        list(node_index) as node_indices
    from nodes
    where
        coalesce(
            list_contains($node::integer[], node_index),
            node_index = (select busiest.node_index from busiest)
        )
),

counts as (
    select
        hour_start,
        sum(trips) * scale_factor() as trips
    from internal.passes((select chosen.node_indices from chosen))
    group by hour_start
)

select
    (select chosen.node_id from chosen) as node_id,
    strftime(usable.hour_start, '%a') as weekday,
    hour(usable.hour_start) as hour,
    count(*) as days_averaged,
    round(avg(coalesce(counts.trips, 0)), 4) as mean_trips,
    scale_factor() as scale_factor
from internal.chosen_hours($day, null, null) as usable
left join counts on usable.hour_start = counts.hour_start
group by isodow(usable.hour_start), weekday, hour(usable.hour_start)
order by isodow(usable.hour_start), hour(usable.hour_start)
