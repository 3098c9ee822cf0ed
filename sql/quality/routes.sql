-- One row for each edge, with its speeds over the week, beside the measures of
-- the whole model. The speeds that count as driven are those of hours with evidence.
select
    -- The suite would pass over a NaN, as it does over a null.
    if(isnan(max(speed_kmh)), 'infinity'::double, max(speed_kmh)) as fastest_kmh,
    sum(evidence_trips) / nullif(sum(evidence_trips / speed_kmh), 0) as driven_kmh,
    case
        when $held_out_trips >= 200
            then $duration_error::double / nullif($baseline_duration_error::double, 0)
    end as error_over_baseline
from read_parquet($speeds, hive_partitioning = false)
group by edge_id
