-- A corridor's traffic and travel time in each hour of the day, for each direction.
-- param street as corridor: Such as "5th Ave from 42nd St to 34th St".
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
-- param weekday as weekdays: Weekdays, such as fri or mon-fri; all by default.
-- param hour as hours: Hours from 0 to 23, such as 21 or 7-9; all by default.
-- The traffic is that of the chosen days. The travel time is that of a typical week.
select error('Name the corridor: --param "street=STREET from CROSS STREET to CROSS STREET"')
where $street::bigint[][] is null;

select refusal from internal.require_hours($day, $weekday, '');

with chosen as (
    select hour_start from internal.chosen_hours($day, $weekday, $hour)
),

ways as (
    select
        unnest($street::bigint[][]) as edge_ids,
        generate_subscripts($street::bigint[][], 1) as way
),

segments as (
    select
        ways.way,
        edges.edge_id,
        edges.length_m
    from ways
    inner join edges on list_contains(ways.edge_ids, edges.edge_id)
),

ends as (
    select
        ways.way,
        tail.node_id as from_node,
        head.node_id as to_node,
        atan2((head.lon - tail.lon) * cos(radians(tail.lat)), head.lat - tail.lat) as bearing
    from ways
    inner join edges as first_edge on ways.edge_ids[1] = first_edge.edge_id
    inner join edges as last_edge on ways.edge_ids[-1] = last_edge.edge_id
    inner join nodes as tail on first_edge.from_node = tail.node_id
    inner join nodes as head on last_edge.to_node = head.node_id
),

week_hours as (
    select
        isodow(hour_start) as weekday,
        hour(hour_start) as hour,
        count(*) as days
    from chosen
    group by all
),

totals as (
    select
        counts.edge_id,
        hour(counts.hour_start) as hour,
        sum(counts.trips) as trips
    from edge_trips_hourly as counts
    inner join chosen on counts.hour_start = chosen.hour_start
    where counts.edge_id in (select segments.edge_id from segments)
    group by all
),

timed as (
    select
        segments.*,
        week_hours.hour,
        sum(week_hours.days)::bigint as days,
        sum(week_hours.days * 3.6 * segments.length_m / speeds.speed_kmh)
        / sum(week_hours.days) as seconds
    from segments
    cross join week_hours
    left join edge_speeds as speeds
        on
            segments.edge_id = speeds.edge_id
            and week_hours.weekday = speeds.weekday
            and week_hours.hour = speeds.hour
    group by all
),

counted as (
    select
        timed.*,
        coalesce(totals.trips, 0) * scale_factor() / timed.days as trips
    from timed
    left join totals on timed.edge_id = totals.edge_id and timed.hour = totals.hour
)

select
    list_value('north', 'east', 'south', 'west')[
        (round(ends.bearing / pi() * 2)::integer + 4) % 4 + 1
    ] as heading,
    ends.from_node,
    ends.to_node,
    counted.hour,
    counted.days as days_averaged,
    round(weighted_avg(counted.trips, counted.length_m), 4) as mean_trips,
    round(max(counted.trips), 4) as busiest_segment_trips,
    round(sum(counted.length_m), 1) as length_m,
    round(sum(counted.seconds), 1) as travel_time_s,
    round(3.6 * sum(counted.length_m) / sum(counted.seconds), 1) as speed_kmh,
    scale_factor() as scale_factor
from counted
inner join ends on counted.way = ends.way
group by ends.way, ends.bearing, ends.from_node, ends.to_node, counted.hour, counted.days
order by ends.way, counted.hour
