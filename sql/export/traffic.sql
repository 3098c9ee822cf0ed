-- One row for each edge, in one signal. The speed is the length over the mean time to drive it.
with week_hours as (
    select
        isodow(hour_start) as weekday,
        hour(hour_start) as hour,
        count(*) as days
    from signal_hours($years, $months, $weekdays, $hours, $from_day, $to_day)
    group by all
),

speeds as (
    select
        edge_speeds.edge_id,
        sum(week_hours.days) / sum(week_hours.days / edge_speeds.speed_kmh) as speed_kmh,
        any_value(edge_speeds.edge_evidence_trips) as speed_evidence_trips
    from edge_speeds
    inner join week_hours
        on edge_speeds.weekday = week_hours.weekday and edge_speeds.hour = week_hours.hour
    group by edge_speeds.edge_id
)

select
    $signal::varchar as signal,
    edges.edge_id,
    edges.name,
    edges.road_class,
    edges.source_id,
    edges.length_m,
    counts.mean_trips,
    speeds.speed_kmh,
    speeds.speed_evidence_trips,
    edges.geometry
from edges
inner join signal_on_edges($years, $months, $weekdays, $hours, $from_day, $to_day) as counts
    on edges.edge_id = counts.edge_id
left join speeds on edges.edge_id = speeds.edge_id
where $signal::varchar is not null
order by edges.edge_id
