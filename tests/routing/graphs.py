"""Small graphs and trips, and their counts by the compiled code."""

from collections import Counter

import numpy as np

from taxi_aim.routing.graph import build_graph
from taxi_aim.routing.pace import Pace
from taxi_aim.routing.paths import trace
from taxi_aim.routing.tally import Tally
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import Trips


def steady(trees):
    return Pace.by_length(trees.graph).with_settings(18, 10_800)


def make_graph(ends, lengths_m):
    source, target = np.array(ends).T
    places = np.random.default_rng(0).random((2, source.max() + 1))
    return build_graph(
        *places, source, target, np.array(lengths_m, float), np.array(lengths_m, float)
    )


def make_trees(folder, ends, lengths_m):
    return grow(folder, make_graph(ends, lengths_m))


def grow(folder, graph):
    trees = Trees.create(folder, graph)
    list(trees.build(trees.missing(trees.graph.node), 2))
    return trees


def make_trips(rows):
    columns = np.array([(*row, 0)[:5] for row in rows]).T
    kinds = [np.int32, np.int32, np.int64, np.int32, np.int32]
    return Trips(*(column.astype(kind) for column, kind in zip(columns, kinds, strict=True)))


def count(trees, rows, threads=2, pieces=1, pace=None):
    trips = make_trips(rows)
    hours = trips.pickup_s // 3600
    tally = Tally(trees, range(hours.min(), hours.max() + 1), pace or steady(trees), threads)
    for piece in np.array_split(np.arange(len(rows)), pieces):
        tally.add(trips.take(piece))
    return tuple(
        {(hour, place): trips for each in counts for place, hour, trips in zip(*each, strict=True)}
        for counts in (tally.node_counts(), tally.edge_counts())
    )


def random_network(random, size):
    ring = {(node, (node + 1) % size) for node in range(size)}
    chords = {(a, b) for a, b in random.integers(0, size, (2 * size, 2)).tolist() if a != b}
    ends = sorted(ring | chords)
    return ends, random.uniform(1, 500, len(ends)).round(6).tolist()


def count_traced(trees, rows, pace=None):
    at_nodes, on_edges = Counter(), Counter()
    for _, paths in trace(trees, make_trips(rows), pace or steady(trees)):
        hours = paths.passed_us // 3_600_000_000
        at_nodes.update(zip(hours, paths.node, strict=True))
        on_edges.update(key for key in zip(hours, paths.edge_id, strict=True) if key[1] >= 0)
    return at_nodes, on_edges
