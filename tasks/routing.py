"""Tasks that find the trips' paths and count the traffic along them."""

import logging
import shutil
import time
from pathlib import Path
from typing import TYPE_CHECKING

from tasks.registry import makes, step
from taxi_aim.errors import InputError
from taxi_aim.store.plan import Plan
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import COUNTS, PLACED_TRIPS, RANDOM_TRIPS, TREES
from taxi_aim.store.summaries import BatchSummary, Notes

if TYPE_CHECKING:
    from taxi_aim.arrays import Flags

_log = logging.getLogger("taxi_aim.tasks")


@makes(TREES, "prepare routing by {weight}")
def prepare_routing(
    output: Output, network: Output, model: Output | None, weight: str, label: str
) -> bool:
    """Store the graph on which the trees of paths are grown. Returns whether it is the model's."""
    if model:
        for name in ("graph", "pace"):
            shutil.copyfile(model[name], output[name])
        Notes().save(output)
        return True
    from taxi_aim.ingest.network import load_network
    from taxi_aim.routing.graph import graph_of
    from taxi_aim.routing.trees import Trees

    stored = load_network(network)
    untimed = stored.edges["travel_time_s"].null_count() if weight == "time" else 0
    if untimed == len(stored.edges):
        raise InputError(
            f"{label} has no travel time or speed, so trips cannot be routed by time."
            ' Set routing.weight = "length".'
        )
    notes = [f"{untimed:,} edges have no travel time, and get the median speed of the others."]
    Trees.create(output.folder, graph_of(stored, by_time=weight == "time"))
    Notes(notes=notes if untimed else []).save(output)
    return False


def missing_trees(plan: Plan) -> "dict[int, Flags]":
    """Return the blocks of trees that are lacking for the trips which are not counted yet."""
    if not (unrouted := plan.missing(COUNTS)):
        return {}
    import numpy as np

    from taxi_aim.routing.trees import Trees

    batches = (plan.output(PLACED_TRIPS, **job.subjects) for job in unrouted)
    origins = np.concatenate([np.load(batch["origins"]) for batch in batches])
    return Trees.open(plan.output(TREES).folder).missing(origins)


@step("find paths")
def grow_trees(folder: Path, blocks: "dict[int, Flags]", threads: int) -> None:
    """Add blocks of trees to those in a folder."""
    from taxi_aim.routing.trees import Trees

    _log.info("Finding the paths between nodes; this is done once and kept")
    reported = time.monotonic()
    for done, _ in enumerate(Trees.open(folder).build(blocks, threads), start=1):
        if time.monotonic() - reported > 5:
            reported = time.monotonic()
            _log.info("Paths: %d of %d blocks of origins", done, len(blocks))


@makes(COUNTS, "route {file}", where="cluster", done="Routed")
def route_batch(
    output: Output,
    trips: Output,
    network: Output,
    trees: Output,
    speed_kmh: float,
    longest_s: int,
    threads: int,
) -> bool:
    """Follow each trip and count it hour by hour. Returns whether any trip needed `speed_kmh`."""
    import pyarrow.parquet as pq

    from taxi_aim.routing.counts import CountFiles, write_counts, write_sample_paths
    from taxi_aim.routing.pace import Pace
    from taxi_aim.routing.snapped import SnappedTrips
    from taxi_aim.routing.trees import Trees

    ids = pq.ParquetFile(network.table("nodes")).read(["node_id"])["node_id"].combine_chunks()
    files = CountFiles(
        output["nodes"], output["edges"], output["hours"], output.table("internal.no_path")
    )
    routes = Trees.open(trees.folder)
    pace = Pace.load(trees["pace"], routes.graph).with_settings(speed_kmh, longest_s)
    write_counts(files, SnappedTrips(trips["trips"]), routes, ids, pace, threads)
    write_sample_paths(output["sample"], trips["sample"], routes, pace)
    return bool(BatchSummary.load(trips).timed_by_path) and not pace.knows_durations


@makes(RANDOM_TRIPS, "route random trips")
def route_random_trips(output: Output, network: Output, trees: Output, threads: int) -> None:
    """Count the traffic that the streets alone would give the region."""
    import numpy as np

    from taxi_aim.ingest.network import load_nodes
    from taxi_aim.routing.graph import RoutingGraph
    from taxi_aim.routing.random_trips import random_passes

    nodes = load_nodes(network)
    inside, snappable = nodes["in_region"].to_numpy(), nodes["snappable"].to_numpy()
    passes = random_passes(RoutingGraph.load(trees["graph"]), inside & snappable, threads)
    np.save(output["passes"], passes[inside])
