-- One row for each signal: how far its tables are from adding up.
with signals as (
    select * from read_parquet($signals, hive_partitioning = false)
),

totals as (
    select
        signal,
        sum(mean_trips) as mean_passes
    from read_parquet($signal_values, hive_partitioning = false)
    group by signal
),

methods as (
    select
        signal,
        method,
        -- The cap turns NaN into a number: pandas would skip it as if it were null.
        least(abs(sum(energy_share) - 1), 1e9) as error
    from read_parquet($component_energy, hive_partitioning = false)
    group by signal, method
),

components as (
    select
        signal,
        max(error) filter (where method = 'aim') as component_error,
        max(error) filter (where method <> 'aim') as other_method_error
    from methods
    group by signal
),

bands as (
    select
        signal,
        least(abs(sum(energy_share) - 1), 1e9) as band_error,
        min(energy_share) as lowest_band_share
    from read_parquet($band_energy, hive_partitioning = false)
    group by signal
)

select
    components.component_error,
    components.other_method_error,
    bands.band_error,
    -- A tile's band is cut off at the tile's edge, and that alone can make its share negative.
    case when signals.transform = 'dense' then bands.lowest_band_share end as lowest_band_share,
    abs(totals.mean_passes * signals.hours_averaged - signals.node_passes)
    / greatest(signals.node_passes, 1) as passes_error
from signals
left join totals on signals.signal = totals.signal
left join components on signals.signal = components.signal
left join bands on signals.signal = bands.signal
