"""Learning, routing and hourly counting, on Manhattan and on a city of the paper's size."""

from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.generated import write_new_york
from benchmarks.measure import command, reference_data, report, size_gb, timed
from benchmarks.resample import TRIPS_A_MONTH, resampled, write_month
from benchmarks.validation.routes import read_sample
from benchmarks.validation.variants import Trial, grid_of, snapped
from taxi_aim.arrays import Floats
from taxi_aim.machine import core_count
from taxi_aim.routing.graph import RoutingGraph, graph_of
from taxi_aim.routing.pace import HOUR_S, Pace
from taxi_aim.routing.search import Search, compiled_distances, igraph_distances
from taxi_aim.routing.tally import Tally
from taxi_aim.routing.trees import BLOCK, Trees
from taxi_aim.routing.walk import Trips
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.network import Network
from taxi_aim.streets.read import read_network

_MONTH = 2013, 5
_MANHATTAN = "-74.02,40.70,-73.95,40.78"


def on_manhattan(work: Path) -> None:
    """Learning from the real sample, then a month beside three peers."""
    print("Learning, routing and counting on Manhattan")
    network = read_network(reference_data() / "streets/manhattan", StreetSettings())
    real, _ = snapped(read_sample(reference_data() / "trips/yellow_2010_2013"), grid_of(network))
    trial, trips = Trial(network), _snapped_month(network)
    trial.learn(real.take(slice(100)))  # loads the compiled code
    model, learning = timed(partial(trial.learn, real))
    report(f"learning from {model.learned_from_trips:,} trips", learning, "(target 40 s)")
    trees = _new_trees(work / "trees", model.graph)
    growing = timed(lambda: deque(trees.build(trees.missing(trips.origin), core_count())))[1]
    report("its trees, by igraph", growing)
    shortest = _new_trees(work / "shortest", graph_of(network))
    deque(shortest.build(shortest.missing(trips.origin), core_count()))
    hours = trips.pickup_s // HOUR_S
    busiest = np.flatnonzero(hours == hours.min() + np.bincount(hours - hours.min()).argmax())
    ours, _, *theirs = _rates(
        {
            f"taxi-aim, {len(trips.origin):,} trips": _our_rate(trees, model.pace(), trips),
            "the same by length": _our_rate(shortest, Pace.by_length(shortest.graph), trips),
            "AequilibraE, the busiest hour": partial(
                peers.aequilibrae_rate, network, trips.take(busiest)
            ),
            "pandana": partial(peers.pandana_rate, network, trips.take(slice(100_000))),
            "igraph": partial(peers.igraph_rate, network, trips.take(slice(2000))),
        },
        rounds=11,
    )
    report("over the fastest peer", _ratio(ours, np.max(theirs, axis=0)), "(target 50)")


def whole_city(work: Path) -> None:
    """The pipeline and the router alone, on a generated network of the paper's full size."""
    print("A network of the paper's full size")
    streets, workspace = write_new_york(work / "new-york"), work / "city"
    network = read_network(streets, StreetSettings())
    report("network", f"{len(network.nodes):,} nodes, {len(network.edges):,} edges")
    start = Trial(network).start
    for search in (igraph_distances, compiled_distances):
        distances = search(Search.of(start.priced(start.time_s)))
        distances(np.arange(1))
        seconds = timed(partial(distances, np.arange(BLOCK)))[1].wall
        report(f"one tree by {search.__name__}", f"{1000 * seconds / BLOCK:7.1f} ms")
    inputs = "--streets", streets, f"--region={_MANHATTAN}", "--workspace", workspace
    for what, month in (
        ("a first month, with all preparation", _MONTH),
        ("one more month", (2013, 6)),
    ):
        file = write_month(work / "raw", *month)
        report(what, command("run", file, *inputs), "(target 6 GB)")
        file.unlink()
    (folder,) = workspace.glob("taxi-aim-store/trees/*")
    trees, trips = Trees.open(folder), _snapped_month(network)
    report("trees on disk", f"{size_gb(folder):7.2f} GB")
    deque(trees.build(trees.missing(trips.origin), core_count()))
    pace = Pace.load(folder / "pace.npz", trees.graph)
    ours, theirs = _rates(
        {
            f"taxi-aim, {len(trips.origin):,} trips": _our_rate(trees, pace, trips),
            "pandana": partial(peers.pandana_rate, network, trips.take(slice(100_000))),
        },
        rounds=3,
    )
    report("over pandana", _ratio(ours, theirs), "(target 10)")


def _rates(tools: dict[str, Callable[[], float]], rounds: int) -> Floats:
    """Return a row of rates for each tool. They take turns, because a host's speed drifts."""
    rates = np.array([[rate() for rate in tools.values()] for _ in range(rounds)]).T
    for name, row in zip(tools, rates, strict=True):
        report(name, f"{np.median(row):12,.0f} trips/s")
    return rates


def _ratio(ours: Floats, theirs: Floats) -> str:
    least, median, most = np.quantile(ours / theirs, [0, 0.5, 1])
    return f"{median:12.0f} times, from {least:.0f} to {most:.0f}"


def _our_rate(trees: Trees, pace: Pace, trips: Trips) -> Callable[[], float]:
    def route(some: Trips) -> None:
        hours = range(some.pickup_s.min() // HOUR_S, some.pickup_s.max() // HOUR_S + 1)
        tally = Tally(trees, hours, pace.with_settings(18, 10_800), core_count())
        tally.add(some)
        deque(tally.node_counts(), 0)
        deque(tally.edge_counts(), 0)

    route(trips.take(slice(1)))  # loads the compiled code
    return lambda: len(trips.origin) / timed(partial(route, trips))[1].wall


def _new_trees(folder: Path, graph: RoutingGraph) -> Trees:
    folder.mkdir(exist_ok=True)
    return Trees.create(folder, graph)


def _snapped_month(network: Network) -> Trips:
    grid = grid_of(network)
    pieces = [snapped(rows, grid)[0] for rows in resampled(*_MONTH, TRIPS_A_MONTH)]
    return Trips(*map(np.concatenate, zip(*pieces, strict=True)))
