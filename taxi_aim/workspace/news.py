"""Which alerts are new: those that no earlier run has announced."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from taxi_aim.atomic import new_file
from taxi_aim.store.headlines import Alert
from taxi_aim.store.stage import Output
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    import polars as pl


def new_alerts(workspace: Workspace, alerts: Output, place_m: float) -> list[Alert]:
    """Return the alerts that were not announced yet, the strongest first.

    More data can move the ends of an event or its node. It is still the same event if it goes the
    same way and overlaps in time, at a node no farther away than two places are wide.
    """
    table, announced = alerts.table("alerts"), workspace.announced_alerts
    if _all_announced(workspace, alerts):
        return []
    import polars as pl

    from taxi_aim.arrays import METRES_PER_DEGREE

    fresh = _read(table).with_row_index()
    if announced.exists():
        lat, lon = pl.col("lat"), pl.col("lon")
        north, east = lat - pl.col("lat_old"), (lon - pl.col("lon_old")) * lat.radians().cos()
        near = (north**2 + east**2).sqrt() * METRES_PER_DEGREE <= 2 * place_m
        known = fresh.join_where(
            _read(announced),
            pl.col("started_at") < pl.col("ended_at_old"),
            pl.col("ended_at") > pl.col("started_at_old"),
            suffix="_old",
        ).filter(
            pl.col("direction") == pl.col("direction_old"),
            near.fill_null(lat.is_null() & pl.col("lat_old").is_null()),
        )
        fresh = fresh.join(known, "index", "anti")
    ordered = fresh.sort("score", "index", descending=[True, False])
    return [Alert(**row) for row in ordered.iter_rows(named=True)]


def mark_announced(workspace: Workspace, alerts: Output) -> None:
    """Remember that all these alerts are known. A run that dies before this leaves them new."""
    if _all_announced(workspace, alerts):
        return
    with new_file(workspace.announced_alerts) as draft:
        shutil.copyfile(alerts.table("alerts"), draft)


def _all_announced(workspace: Workspace, alerts: Output) -> bool:
    announced = workspace.announced_alerts
    return announced.exists() and announced.read_bytes() == alerts.table("alerts").read_bytes()


def _read(file: Path) -> "pl.DataFrame":
    import polars as pl

    return pl.read_parquet(file, glob=False, hive_partitioning=False)
