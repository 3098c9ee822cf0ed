-- One row: what the report says about the publication as a whole.
with files as (
    select
        count(fingerprint) as files,
        count(*) filter (where status = 'set_aside') as files_set_aside,
        sum(routed)::bigint as routed,
        sum(drawn_in_zones)::bigint as drawn_in_zones,
        sum(timed_by_path)::bigint as timed_by_path,
        sum(spread_in_time)::bigint as spread_in_time,
        flatten(list(string_split(layout, ', ')) filter (where routed > 0)) as layouts
    from source_files
),

checks as (
    select
        count(*) as expectations,
        count(*) filter (where success) as expectations_met
    from quality_results
),

latest as (
    select
        max(published_at) as published_at,
        arg_max(version, published_at) as version,
        arg_max(settings, published_at) ->> '$.routing.weight' as weight,
        (arg_max(settings, published_at) ->> '$.hotspots.radius_m')::double as radius_m,
        (arg_max(settings, published_at) ->> '$.hotspots.count')::integer as hotspot_count,
        (arg_max(settings, published_at) ->> '$.alerts.place_m')::double as alert_place_m,
        (arg_max(settings, published_at) ->> '$.quality.usual_routed_share')::double
            as usual_routed_share
    from runs
)

select
    files.*,
    checks.*,
    latest.*,
    (select count(*) from nodes) as network_nodes,
    (select any_value(speeds_vary_by) from route_model) as speeds_vary_by
from files
cross join checks
cross join latest
