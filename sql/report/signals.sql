-- One row for each signal, with its values in the region; the signal of all hours comes first.
with in_region as (
    select
        signal_values.signal,
        list(signal_values.mean_trips order by nodes.node_index) as mean_trips
    from signal_values
    inner join nodes on signal_values.node_id = nodes.node_id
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
    in_region.mean_trips
from signals
inner join in_region on signals.signal = in_region.signal
order by signals.signal != 'all', signals.signal
