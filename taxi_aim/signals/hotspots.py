"""A signal's rows of the table ``hotspots``."""

import numpy as np
import polars as pl

from taxi_aim.arrays import Floats, Integers, to_metres
from taxi_aim.settings.pipeline import HotspotSettings
from taxi_aim.spectral import BandSet, find_hotspots, found_again


def hotspot_rows(
    bands: BandSet,
    region: pl.DataFrame,
    s: Floats,
    resampled: Floats,
    baseline: Integers,
    settings: HotspotSettings,
) -> pl.DataFrame:
    """Find the hotspots of `s`, and look for each in its resamples and in the `baseline`.

    The baseline is the traffic of random trips. `region` has the nodes, with the signal's values.
    """
    xy_m = to_metres(region["lat"].to_numpy(), region["lon"].to_numpy())
    count, radius_m, share = settings.count, settings.radius_m, settings.energy_share
    found = find_hotspots(bands, s, xy_m, count=count, radius_m=radius_m, share=share)
    stability, by_network = (
        found_again(bands, others, xy_m, found, count=count, radius_m=radius_m, share=share)
        for others in (resampled, baseline)
    )
    extra = pl.col("mean_trips") - pl.col("expected_trips")
    return (
        region[np.array([each.node for each in found], np.int64)]
        .select("node_id", "name", "lat", "lon", "mean_trips", "expected_trips")
        .with_columns(
            band_id=pl.Series([each.band for each in found], dtype=pl.Int64),
            energy_share=pl.Series([each.energy_share for each in found], dtype=pl.Float64),
            stability=stability,
            by_network=by_network > 0,
            direction=pl.when(extra > 0).then(pl.lit("more")).when(extra <= 0).then(pl.lit("less")),
            extra_trips=extra,
        )
        .with_row_index("rank", 1)
    )
