-- One row for each edge and hour of the week.
create or replace view edge_speeds as
select
    edge_id,
    weekday,
    hour,
    speed_kmh,
    evidence_trips,
    edge_evidence_trips
from read_parquet([${files}], hive_partitioning = false)
