from itertools import permutations

import igraph
import numpy as np
import pytest

from taxi_aim.routing.graph import build_graph
from taxi_aim.routing.random_trips import random_passes
from tests.spectral.graphs import one_way_grid


@pytest.mark.parametrize("with_turns", [False, True])
def test_random_trips_pass_each_node_as_all_pairs_of_their_ends_do(with_turns):
    source, target = np.nonzero(one_way_grid(6, 6, wrap=True))
    random = np.random.default_rng(0)
    lat, lon, cost = random.random(36), random.random(36), random.uniform(1, 2, len(source))
    graph = build_graph(lat, lon, source, target, cost, cost)
    if with_turns:
        graph = graph.with_costs(cost[graph.edge_id], np.zeros(len(graph.turns()[0])))
    ends = np.arange(36) < 20
    streets = igraph.Graph(np.column_stack([source, target]).tolist(), directed=True)
    paths = [streets.get_shortest_path(*pair, cost) for pair in permutations(range(20), 2)]

    passes = random_passes(graph, ends, threads=2)

    expected = np.bincount(np.concatenate(paths), minlength=36) / 20**2
    np.testing.assert_allclose(passes / 200_000, expected, atol=0.004)
    assert passes.tolist() == random_passes(graph, ends, threads=1).tolist()
