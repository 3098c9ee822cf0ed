-- The hours and places that differ most from their usual level, above or below.
-- param until as day: The last day to search; the last usable day by default.
-- param days as count = 28: How many days to search.
-- param node as place: Only the nodes of this intersection.
-- param top as limit = 20: How many rows, or all.
-- The usual level is the node's mean in that hour of the week, over all other usable weeks. The
-- score compares square roots, which gives counts of any size a standard deviation near one.
select error('No usable day is searched. The table coverage_days lists the days.')
where not exists (
    select 1 from coverage_days
    where usable and coalesce($until::date - day between 0 and $days::integer - 1, true)
);

with usable as (
    select
        hour_start,
        24 * isodow(hour_start) + hour(hour_start) as week_hour,
        count(*) over (partition by isodow(hour_start), hour(hour_start)) - 1 as other_weeks,
        coalesce($until::date, max(hour_start::date) over ()) - hour_start::date as days_before
    from signal_hours()
),

searched as (
    select * from usable
    where days_before between 0 and $days::integer - 1 and other_weeks > 0
),

totals as (
    select
        counts.node_id,
        usable.week_hour,
        sum(counts.trips)::bigint as trips
    from node_trips_hourly as counts
    inner join usable on counts.hour_start = usable.hour_start
    where
        counts.node_id in (
            select nodes.node_id from nodes
            where coalesce(list_contains($node::integer[], nodes.node_index), true)
        )
    group by counts.node_id, usable.week_hour
),

recent as (
    select
        counts.hour_start,
        counts.node_id,
        counts.trips
    from node_trips_hourly as counts
    inner join searched on counts.hour_start = searched.hour_start
),

compared as (
    select
        searched.hour_start,
        totals.node_id,
        coalesce(recent.trips, 0) as trips,
        (totals.trips - coalesce(recent.trips, 0)) / searched.other_weeks as usual_trips
    from searched
    inner join totals on searched.week_hour = totals.week_hour
    left join recent on searched.hour_start = recent.hour_start and totals.node_id = recent.node_id
),

strongest as (
    select
        *,
        2 * (sqrt(trips + 0.375) - sqrt(usual_trips + 0.375)) as score
    from compared
    order by abs(score) desc, hour_start asc, node_id asc
    limit $top::integer
)

select
    strongest.hour_start,
    nodes.node_id,
    nodes.name,
    strongest.trips * scale_factor() as trips,
    round(strongest.usual_trips * scale_factor(), 2) as usual_trips,
    round(strongest.score, 2) as score,
    scale_factor() as scale_factor
from strongest
inner join nodes on strongest.node_id = nodes.node_id
order by abs(strongest.score) desc, strongest.hour_start asc, nodes.node_id asc
