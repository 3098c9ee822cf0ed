"""Whether band energies would find changes of pattern that the alerts miss."""

from pathlib import Path

import numpy as np

from benchmarks.validation.alerts import published_alerts
from taxi_aim.arrays import Floats, Integers, to_metres
from taxi_aim.ingest.network import load_nodes
from taxi_aim.routing.pace import HOUR_S, WEEK_HOURS, Pace
from taxi_aim.routing.paths import trace
from taxi_aim.routing.snapped import SnappedTrips
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips
from taxi_aim.signals.hours import usable_hours
from taxi_aim.signals.transform import Transform
from taxi_aim.store.stages import COVERAGE, DECOMPOSITIONS, NETWORK, PLACED_TRIPS, TREES
from taxi_aim.warehouse.connect import connect, read_manifest

PATTERN_HEADINGS = (
    "Trips",
    "Stretches without an alert",
    "Band energies",
    "Plain: trip ends",
    "Chance",
)
_FEATURES, _TOP, _SQUARE_M = 30, 10, 500


def pattern_row(name: str, workspace: Path, hours_a_stretch: int) -> tuple[str, ...]:
    """Split the trips in two at random, and see whether the halves find the same stretches."""
    with connect(workspace) as connection:
        manifest = read_manifest(connection)
    nodes, trees = load_nodes(manifest.output(NETWORK)), Trees.open(manifest.output(TREES).folder)
    batches = (SnappedTrips(each["trips"]) for each in manifest.outputs_of(PLACED_TRIPS).values())
    chunks = [c for each in batches for month in each.months() for c in each.chunks(month.groups)]
    trips = Trips(*map(np.concatenate, zip(*chunks, strict=True)))
    usable = np.isin(trips.pickup_s // HOUR_S, usable_hours(manifest.output(COVERAGE)))
    trips = trips.take(np.flatnonzero(usable))
    stretches, stretch = np.unique(trips.pickup_s // HOUR_S // hours_a_stretch, return_inverse=True)
    half = np.random.default_rng(0).integers(0, 2, len(stretch))

    passes, ends = np.zeros((2, 2, len(stretches), len(nodes)), np.float32)
    for rows, paths in trace(trees, trips, Pace.by_length(trees.graph).with_settings(1, 0)):
        each = rows.repeat(np.diff(paths.starts))
        np.add.at(passes, (half[each], stretch[each], paths.node), 1)
    for end in (trips.origin, trips.destination):
        np.add.at(ends, (half, stretch, end), 1)
    inside = nodes["in_region"].to_numpy()
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())[inside]
    square = np.unique(xy_m // _SQUARE_M, axis=0, return_inverse=True)[1].ravel()
    bands = Transform.load(manifest.outputs_of(DECOMPOSITIONS), None).bands
    in_squares = ends[:, :, inside] @ np.eye(square.max() + 1, dtype=np.float32)[square]
    sizes = in_squares.sum(axis=2)
    patterns = (
        [bands.energy(s.T).T / np.maximum((s**2).sum(1), 1)[:, None] for s in passes[:, :, inside]],
        np.sqrt(in_squares / np.maximum(sizes, 1)[:, :, None]),
    )

    starts = stretches * hours_a_stretch
    alerts = published_alerts(workspace)
    first, stop = (
        alerts[key].dt.epoch("s").to_numpy() // HOUR_S for key in ("started_at", "ended_at")
    )
    free = ~((starts[:, None] < stop) & (starts[:, None] + hours_a_stretch > first)).any(axis=1)
    agreed = []
    for halves in patterns:
        one, other = (_scores(halves[k], sizes[k], starts)[free] for k in (0, 1))
        agreed.append(len(np.intersect1d(np.argsort(-one)[:_TOP], np.argsort(-other)[:_TOP])))
    return name, f"{free.sum():,}", *map(str, agreed), f"{_TOP**2 / free.sum():.1f}"


def _scores(features: Floats, trips: Floats, starts: Integers) -> Floats:
    """How far the largest features are from their medians at that time of the nearest weeks."""
    features = features[:, np.argsort(-features.mean(axis=0))[:_FEATURES]]
    weeks = (starts[:, None] - starts) / WEEK_HOURS
    like = (weeks % 1 == 0) & (weeks != 0) & (np.abs(weeks) <= 6)
    usual = np.array([np.median(features[rows], axis=0) for rows in like])
    distance = (features - usual) * np.sqrt(trips)[:, None]
    return np.asarray(np.sqrt(np.mean((distance / distance.std(axis=0)) ** 2, axis=1)))
