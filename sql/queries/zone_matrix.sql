-- The trips from each zone to each zone, the most first.
-- param day as days: Dates, such as 2012-06-15, 2012-06 or 2012-06-11..2012-06-17; all by default.
-- param weekday as weekdays: Weekdays, such as fri or mon-fri; all by default.
-- param hour as hours: Hours from 0 to 23, such as 21 or 7-9; all by default.
-- param origin as zone: Only from this zone or borough.
-- param destination as zone: Only to this zone or borough.
-- param top as limit = all: How many pairs of zones.
-- A trip counts at its pickup. The zone is null for an end that lies in none.
select error('This workspace has no zones. Add them: taxi-aim run --zones FILE')
where not exists (select 1 from zones);

with origins as (
    select * from nodes
    where coalesce(list_contains($origin::integer[], node_index), true)
),

destinations as (
    select * from nodes
    where coalesce(list_contains($destination::integer[], node_index), true)
),

flows as (
    select
        origins.zone_id as origin_zone,
        destinations.zone_id as destination_zone,
        count(*) as trips,
        avg(trips.duration_s) as duration_s
    from routed_trips as trips
    inner join origins on trips.origin_node = origins.node_id
    inner join destinations on trips.destination_node = destinations.node_id
    where
        ($day::date[] is null or trips.pickup_at >= ($day::date[])[1])
        and ($day::date[] is null or trips.pickup_at < ($day::date[])[2])
        and matches_signal(trips.pickup_at, null, null, $weekday, $hour)
    group by all
)

select
    flows.origin_zone,
    tail.name as origin_name,
    flows.destination_zone,
    head.name as destination_name,
    flows.trips * scale_factor() as trips,
    round(flows.duration_s, 1) as mean_duration_s,
    scale_factor() as scale_factor
from flows
left join zones as tail on flows.origin_zone = tail.zone_id
left join zones as head on flows.destination_zone = head.zone_id
order by flows.trips desc, flows.origin_zone asc, flows.destination_zone asc
limit $top::integer
