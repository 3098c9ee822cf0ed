-- No rows: routes by length or time have no learned speeds.
create or replace view edge_speeds as
select
    null::bigint as edge_id,
    null::integer as weekday,
    null::integer as hour,
    null::double as speed_kmh,
    null::bigint as evidence_trips,
    null::bigint as edge_evidence_trips
where false
