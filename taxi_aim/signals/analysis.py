"""What the transform finds in a signal, as the rows that it adds to the warehouse."""

import numpy as np
import polars as pl

from taxi_aim.arrays import Flags, Floats, Integers
from taxi_aim.settings.pipeline import HotspotSettings
from taxi_aim.settings.signals import NamedSignal
from taxi_aim.signals.components import component_ids
from taxi_aim.signals.contrast import Contrast
from taxi_aim.signals.hotspots import hotspot_rows
from taxi_aim.signals.totals import SignalTotals
from taxi_aim.signals.transform import Transform
from taxi_aim.store.headlines import Place
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import SignalSummary

_DEFINITION = pl.Schema(
    {
        **dict.fromkeys(("years", "months", "weekdays", "hours"), pl.List(pl.Int32)),
        "from_day": pl.Date(),
        "to_day": pl.Date(),
        "against": pl.String(),
    }
)


def write_signal(
    output: Output,
    signal: NamedSignal,
    own: SignalTotals,
    other: SignalTotals | None,
    nodes: pl.DataFrame,
    transform: Transform,
    baseline: Integers,
    settings: HotspotSettings,
) -> None:
    """Write a Parquet file for each table to which the signal adds rows.

    With the totals of an `other` signal, it is the contrast of the two that is transformed.
    `baseline` has the traffic of random trips at the nodes of the region.
    """
    inside, hours = nodes["in_region"].to_numpy(), len(own.hours)
    flaw = _flaw(signal, own, other, inside) if hours else None
    if flaw or not hours:
        SignalSummary(hours_averaged=0, flaw=flaw).save(output)
        return
    none = pl.lit(None, pl.Float64)
    values = nodes.with_columns(mean_trips=own.totals / hours, expected_trips=none, contrast=none)
    s, resampled = own.totals[inside] / hours, own.resampled
    if other:
        expected, difference = Contrast.of(own.totals, other.totals, inside)
        values = values.with_columns(expected_trips=expected / hours, contrast=difference)
        s, resampled = difference[inside], Contrast.of(own.resampled, other.resampled).difference
    bands = transform.bands
    hotspots = hotspot_rows(bands, values.filter("in_region"), s, resampled, baseline, settings)
    covered = float(bands.covered_share(s))
    tables = {
        "signals": pl.DataFrame([dict(signal.definition)], _DEFINITION).with_columns(
            hours_averaged=hours,
            days_averaged=own.days,
            node_passes=pl.lit(int(own.totals.sum()), pl.Int64),
            transform=pl.lit(transform.name),
            energy_covered=covered,
        ),
        "signal_values": values.select("node_id", "mean_trips"),
        "contrast_values": values.select("node_id", "expected_trips", "contrast").drop_nulls(),
        "component_energy": _component_energy(transform, s),
        "band_energy": _ranked(
            np.arange(len(bands)), bands.energy(s), s, "band_id", bands.dimensions > 0
        ),
        "hotspots": hotspots,
    }
    for table, rows in tables.items():
        rows.with_columns(signal=pl.lit(signal.name)).write_parquet(output.table(table))
    places = [Place(**row) for row in hotspots.iter_rows(named=True)]
    SignalSummary(hours_averaged=hours, hotspots=places, energy_covered=covered).save(output)


def _flaw(
    signal: NamedSignal, own: SignalTotals, other: SignalTotals | None, inside: Flags
) -> str | None:
    """Say why a contrast has nothing to compare, if that is so."""
    about = f"it is against {signal.definition.against}, which has"
    if other and not other.totals[inside].any():
        return f"{about} no traffic in the region in any usable hour"
    if other and np.array_equal(own.hours, other.hours):
        return f"{about} the very same usable hours"
    return None


def _component_energy(transform: Transform, s: Floats) -> pl.DataFrame:
    energies = {method: each.energy(s) for method, each in transform.decompositions.items()}
    # Without a decomposition the table still needs its columns.
    return pl.concat(
        _ranked(
            component_ids(method, len(energy)),
            energy,
            s,
            "component_id",
            np.ones(len(energy), bool),
        ).with_columns(method=pl.lit(method))
        for method, energy in (energies or {"aim": np.empty(0)}).items()
    )


def _ranked(ids: Integers, energy: Floats, s: Floats, key: str, kept: Flags) -> pl.DataFrame:
    """Rank the shares of ‖s‖², the largest first. A signal without traffic gets no rows."""
    shares = pl.DataFrame({key: ids, "energy_share": energy / (s @ s or 1)}).filter(kept & s.any())
    return shares.sort("energy_share", key, descending=[True, False]).with_row_index("rank", 1)
