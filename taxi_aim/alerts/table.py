"""The table ``alerts``: the events of all months, with those that cross a month's end joined."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from taxi_aim.alerts.events import PAUSE_HOURS, near_groups
from taxi_aim.alerts.month import WHOLE_NETWORK
from taxi_aim.alerts.usual import FEWEST_WEEKS
from taxi_aim.arrays import Floats, to_metres
from taxi_aim.routing.pace import HOUR_S
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import JudgedHours, Notes


def write_alerts(
    output: Output, months: Iterable[Output], nodes: pl.DataFrame, place_m: float
) -> None:
    """Write the table, and notes on the hours that could not be judged. `months` are in order."""
    months = list(months)
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    events = join_months(
        [pl.read_parquet(month["events"], glob=False, hive_partitioning=False) for month in months],
        xy_m / place_m,
    )
    places = nodes.select("node_id", "name", "lat", "lon", node=pl.col("node_index").cast(int))
    events.join(places, "node", "left").select(
        "node_id",
        "name",
        "lat",
        "lon",
        "trips",
        "expected_trips",
        started_at=pl.from_epoch(pl.col("start") * HOUR_S),
        ended_at=pl.from_epoch(pl.col("stop") * HOUR_S),
        peak_at=pl.from_epoch(pl.col("peak") * HOUR_S),
        direction=pl.when(pl.col("score") > 0).then(pl.lit("more")).otherwise(pl.lit("less")),
        score=pl.col("score").abs(),
    ).sort("started_at", "score", "node_id").write_parquet(output.table("alerts"))
    Notes(notes=_notes([JudgedHours.load(month) for month in months])).save(output)


def join_months(months: list[pl.DataFrame], xy: Floats) -> pl.DataFrame:
    """Join the events that end one month and begin the next, at nodes at most 1 apart in `xy`."""
    events = months[0]
    for later in months[1:]:
        if not len(later):
            continue
        first = np.datetime64(int(later["start"][0]), "h").astype("datetime64[M]")
        midnight = int(first.astype("datetime64[h]").astype(int))
        ending, beginning = (
            pl.col("stop") >= midnight - PAUSE_HOURS,
            pl.col("start") <= midnight + PAUSE_HOURS,
        )
        edge = pl.concat([events.filter(ending), later.filter(beginning)])
        events = pl.concat([events.filter(~ending), _joined(edge, xy), later.filter(~beginning)])
    return events


def _joined(events: pl.DataFrame, xy: Floats) -> pl.DataFrame:
    node, score = events["node"].to_numpy(), events["score"].to_numpy()
    whole = node == WHOLE_NETWORK
    label = np.zeros(len(events), np.int64)
    points = np.column_stack([xy[node] * ~whole[:, None], 2 * whole, 2 * (score > 0)])
    for number, group in enumerate(near_groups(points)):
        label[group] = number
    strongest = pl.col("peak", "node", "score").get(pl.col("score").abs().arg_max())
    groups = events.with_columns(label=label).group_by("label", maintain_order=True)
    sums = pl.sum("trips", "expected_trips")
    return groups.agg(pl.min("start"), pl.max("stop"), sums, strongest).select(events.columns)


def _notes(months: list[JudgedHours]) -> list[str]:
    without = sum(month.without_history for month in months)
    outages = sum(month.outages for month in months)
    need = (
        f"an hour is compared with the same hour of other weeks, which takes {FEWEST_WEEKS} weeks"
    )
    if not any(month.judged for month in months):
        return [f"There is too little history for alerts: {need} of usable days."]
    notes = {
        f"Alerts leave out {without:,} hours that have too little history: {need}.": without,
        f"Alerts leave out {outages:,} hours as outages, in which a feed of trips was missing or"
        " repeated.": outages,
    }
    return [note for note, hours in notes.items() if hours]
