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
    by_band.signal,
    coalesce(by_component.component_shares, []) as component_shares,
    by_band.band_ids,
    by_band.band_shares
from by_band
left join by_component on by_band.signal = by_component.signal
