-- One row for each signal, with its values in the region; the signal of all hours comes first.
with in_region as (
    select
        signal_values.signal,
        list(signal_values.mean_trips order by nodes.node_index) as mean_trips,
        list(contrast_values.expected_trips order by nodes.node_index) as expected_trips,
        list(contrast_values.contrast order by nodes.node_index) as contrast
    from signal_values
    inner join nodes on signal_values.node_id = nodes.node_id
    left join contrast_values
        on signal_values.signal = contrast_values.signal and nodes.node_id = contrast_values.node_id
    where nodes.in_region
    group by signal_values.signal
)

select
    signals.signal,
    signals.hours_averaged,
    signals.days_averaged,
    signals.years,
    signals.months,
    signals.weekdays,
    signals.hours,
    signals.from_day,
    signals.to_day,
    signals.against,
    signals.energy_covered,
    in_region.mean_trips,
    in_region.expected_trips,
    in_region.contrast
from signals
inner join in_region on signals.signal = in_region.signal
order by signals.signal != 'all', signals.signal
