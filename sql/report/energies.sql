-- One row for each signal with traffic: its shares in the order of the components and the bands.
with by_component as (
    select
        signal,
        list(energy_share order by component_id) as component_shares
    from component_energy
    where method = 'aim'
    group by signal
),

by_band as (
    select
        signal,
        list(band_id order by band_id) as band_ids,
        list(energy_share order by band_id) as band_shares
    from band_energy
    group by signal
)

select
    by_component.signal,
    by_component.component_shares,
    by_band.band_ids,
    by_band.band_shares
from by_component
inner join by_band on by_component.signal = by_band.signal
