-- Two periods compared: the streets whose mean trips an hour changed most.
-- param before as days: The first period, such as 2012-10-22..2012-10-28 or 2012-10.
-- param after as days: The second period.
-- param weekday as weekdays: Weekdays, such as fri or mon-fri; all by default.
-- param hour as hours: Hours from 0 to 23, such as 21 or 7-9; all by default.
-- param street as street: Only this street, or a stretch of it.
-- param by as street|edge = street: Whether a row is a whole street, or one edge.
-- param top as limit = 20: How many rows, or all.
-- A street's trips are the mean over its edges, weighted by their lengths. An edge without a name
-- is a row of its own.
select error('Name both periods: --param before=DAYS --param after=DAYS')
where $before::date[] is null or $after::date[] is null;

select refusal from internal.require_hours($before, $weekday, ' before');

select refusal from internal.require_hours($after, $weekday, ' after');

with before_trips as (
    select *
    from signal_on_edges(
        weekdays := $weekday,
        hours := $hour,
        from_day := ($before::date[])[1],
        to_day := ($before::date[])[2]
    )
),

after_trips as (
    select *
    from signal_on_edges(
        weekdays := $weekday,
        hours := $hour,
        from_day := ($after::date[])[1],
        to_day := ($after::date[])[2]
    )
),

streets as (
    select
        edges.name as street,
        if($by = 'edge' or edges.name is null, edges.edge_id, null) as edge_id,
        sum(edges.length_m) as length_m,
        weighted_avg(before_trips.mean_trips, greatest(edges.length_m, 0.01)) as earlier,
        weighted_avg(after_trips.mean_trips, greatest(edges.length_m, 0.01)) as later
    from edges
    inner join before_trips on edges.edge_id = before_trips.edge_id
    inner join after_trips on edges.edge_id = after_trips.edge_id
    where $street::bigint[] is null or edges.edge_id in (select unnest($street::bigint[]))
    group by all
)

select
    streets.street,
    streets.edge_id,
    tail.name as from_name,
    head.name as to_name,
    round(streets.length_m, 1) as length_m,
    round(streets.earlier * scale_factor(), 4) as mean_trips_before,
    round(streets.later * scale_factor(), 4) as mean_trips_after,
    round((streets.later - streets.earlier) * scale_factor(), 4) as change,
    round(100 * (streets.later / nullif(streets.earlier, 0) - 1), 1) as change_percent,
    scale_factor() as scale_factor
from streets
left join edges on streets.edge_id = edges.edge_id
left join nodes as tail on edges.from_node = tail.node_id
left join nodes as head on edges.to_node = head.node_id
order by
    round(abs(streets.later - streets.earlier), 9) desc, streets.street asc, streets.edge_id asc
limit $top::integer
