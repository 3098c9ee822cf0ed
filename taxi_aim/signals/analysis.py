"""What the transforms find in a signal, as the rows that it adds to the warehouse."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from taxi_aim.arrays import Flags, Floats, Integers, to_metres
from taxi_aim.settings.pipeline import HotspotSettings
from taxi_aim.settings.signals import SignalDefinition
from taxi_aim.signals.components import component_ids
from taxi_aim.signals.totals import SignalTotals
from taxi_aim.spectral import (
    Bands,
    find_hotspots,
    hotspot_stability,
    load_bands,
    load_decomposition,
)
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import Place, SignalSummary


def write_signal(
    output: Output,
    name: str,
    definition: SignalDefinition,
    signal: SignalTotals,
    nodes: pl.DataFrame,
    decompositions: Mapping[str, Output],
    settings: HotspotSettings,
) -> None:
    """Write a Parquet file for each table to which the signal adds rows."""
    if not signal.hours:
        SignalSummary(hours_averaged=0).save(output)
        return
    values = nodes.with_columns(mean_trips=signal.totals / signal.hours)
    region = values.filter("in_region")
    s = region["mean_trips"].to_numpy()
    loaded = {
        method: load_decomposition(stored["decomposition"])
        for method, stored in decompositions.items()
    }
    bands = load_bands(decompositions["aim"]["bands"], loaded["aim"])
    hotspots = _hotspots(bands, region, signal.by_day, settings)
    about = {"hours_averaged": signal.hours, "days_averaged": len(signal.by_day)}
    parts = {key: pl.Series([each], dtype=pl.List(pl.Int32)) for key, each in definition}
    tables = {
        "signals": pl.DataFrame({**about, "node_passes": int(signal.totals.sum()), **parts}),
        "signal_values": values.select("node_id", "mean_trips"),
        "component_energy": pl.concat(
            _component_energy(method, each.energy(s), s) for method, each in loaded.items()
        ),
        "band_energy": _ranked(
            np.arange(len(bands.dimensions)), bands.energy(s), s, "band_id", bands.dimensions > 0
        ),
        "hotspots": hotspots,
    }
    for table, rows in tables.items():
        rows.with_columns(signal=pl.lit(name)).write_parquet(output.table(table))
    places = [Place(**row) for row in hotspots.iter_rows(named=True)]
    SignalSummary(hours_averaged=signal.hours, hotspots=places).save(output)


def _component_energy(method: str, energy: Floats, s: Floats) -> pl.DataFrame:
    ranked = _ranked(
        component_ids(method, len(energy)), energy, s, "component_id", np.ones(len(energy), bool)
    )
    return ranked.with_columns(method=pl.lit(method))


def _ranked(ids: Integers, energy: Floats, s: Floats, key: str, kept: Flags) -> pl.DataFrame:
    """Rank the shares of ‖s‖², the largest first. A signal without traffic gets no rows."""
    shares = pl.DataFrame({key: ids, "energy_share": energy / (s @ s or 1)}).filter(kept & s.any())
    return shares.sort("energy_share", key, descending=[True, False]).with_row_index("rank", 1)


def _hotspots(
    bands: Bands, region: pl.DataFrame, by_day: Floats, settings: HotspotSettings
) -> pl.DataFrame:
    xy_m = to_metres(region["lat"].to_numpy(), region["lon"].to_numpy())
    count, radius_m, share = settings.count, settings.radius_m, settings.energy_share
    s = region["mean_trips"].to_numpy()
    found = find_hotspots(bands, s, xy_m, count=count, radius_m=radius_m, share=share)
    stability = hotspot_stability(
        bands,
        by_day,
        xy_m,
        found,
        resamples=settings.resamples,
        seed=settings.seed,
        count=count,
        radius_m=radius_m,
        share=share,
    )
    places = region[np.array([each.node for each in found], np.int64)]
    return (
        places.select("node_id", "name", "lat", "lon", "mean_trips")
        .with_columns(
            band_id=pl.Series([each.band for each in found], dtype=pl.Int64),
            energy_share=pl.Series([each.energy_share for each in found], dtype=pl.Float64),
            stability=pl.Series(stability, dtype=pl.Float64),
        )
        .with_row_index("rank", 1)
    )
