-- Pickups and drop-offs by intersection or by zone, the most first.
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
-- param weekday as weekdays: Weekdays, such as fri or mon-fri; all by default.
-- param hour as hours: Hours from 0 to 23, such as 21 or 7-9; all by default.
-- param zone as zone: Only in this zone or borough.
-- param node as place: Only at this intersection.
-- param by as node|zone = node: What a row is.
-- param top as limit = 20: How many rows, or all.
-- A drop-off counts when it happens, or at its pickup if the file has no drop-off times. A row is
-- estimated if any of its ends was placed at random within a zone.
select error('This workspace has no zones. Add them: taxi-aim run --zones FILE')
where $by = 'zone' and not exists (select 1 from zones);

with ends as (
    select
        origin_node as node_id,
        pickup_at as happened_at,
        true as is_pickup,
        drawn_in_zone
    from routed_trips
    union all
    select
        destination_node as node_id,
        pickup_at + to_seconds(coalesce(duration_s, 0)) as happened_at,
        false as is_pickup,
        drawn_in_zone
    from routed_trips
),

at_nodes as (
    select
        node_id,
        count(*) filter (is_pickup) as pickups,
        count(*) filter (not is_pickup) as dropoffs,
        bool_or(drawn_in_zone) as estimated
    from ends
    where
        ($day::date[] is null or happened_at >= ($day::date[])[1])
        and ($day::date[] is null or happened_at < ($day::date[])[2])
        and matches_signal(happened_at, null, null, $weekday, $hour)
    group by node_id
),

places as (
    select
        if($by = 'node', nodes.node_id, null) as node_id,
        nodes.zone_id,
        if($by = 'node', nodes.name, zones.name) as name,
        round(avg(nodes.lat), 5) as lat,
        round(avg(nodes.lon), 5) as lon,
        sum(at_nodes.pickups)::bigint * scale_factor() as pickups,
        sum(at_nodes.dropoffs)::bigint * scale_factor() as dropoffs,
        $by = 'node' and coalesce(bool_or(at_nodes.estimated), false) as estimated
    from at_nodes
    inner join nodes on at_nodes.node_id = nodes.node_id
    left join zones on nodes.zone_id = zones.zone_id
    where
        coalesce(list_contains($zone::integer[], nodes.node_index), true)
        and coalesce(list_contains($node::integer[], nodes.node_index), true)
    group by all
)

select
    *,
    scale_factor() as scale_factor
from places
order by pickups desc, dropoffs desc, node_id asc, zone_id asc
limit $top::integer
