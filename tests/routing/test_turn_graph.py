import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.routing.pace import Pace
from taxi_aim.routing.paths import measure_paths
from taxi_aim.routing.tally import Tally
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import UNKNOWN_DURATION
from tests.routing.graphs import (
    count,
    count_traced,
    grow,
    make_graph,
    make_trips,
    random_network,
    steady,
)
from tests.slow_reference import count_along, paths_with_turns

MONDAY = 4 * 86_400
# Two ways from 0 to 3, and one way back.
DIAMOND = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 0)], [100, 200, 100, 200, 50]


def turn_ids(graph):
    return list(zip(*(graph.edge_id[each].tolist() for each in graph.turns()), strict=True))


def with_turns(graph, costs):
    """Turns that `costs` does not name are free."""
    by_turn = np.array([costs.get(turn, 0) for turn in turn_ids(graph)], float)
    return graph.with_costs(graph.length_um / 1e6, by_turn)


@given(
    seed=st.integers(0, 2**32),
    size=st.integers(2, 100),
    threads=st.integers(1, 3),
    banned=st.sampled_from([0, 0.3]),
)
def test_counts_and_trajectories_equal_a_slow_search_on_the_turn_graph(
    tmp_path_factory, seed, size, threads, banned
):
    random = np.random.default_rng(seed)
    ends, lengths_m = random_network(random, size)
    graph, closed = make_graph(ends, lengths_m), random.random(len(ends)) < banned / 3
    costs = {
        turn: np.inf if random.random() < banned else round(random.uniform(0, 300), 6)
        for turn in turn_ids(graph)
    }
    trees = grow(tmp_path_factory.mktemp("trees"), with_turns(graph, costs).closing(closed))
    parts, mix = random.integers(1, 1000, (len(ends), 3)), random.integers(1, 1000, (168, 3))
    pace = steady(trees)._replace(parts=parts[graph.edge_id], mix=mix)
    rows = (random.integers(0, [size, size, 12_000, 181], (150, 4)) * [1, 1, 60, 60]).tolist()

    def weight(edge, pickup_s):
        return int(parts[edge] @ mix[(pickup_s - MONDAY) // 3600 % 168])

    paths = paths_with_turns(ends, np.where(closed, np.inf, lengths_m), costs, rows)
    expected = count_along(ends, rows, paths, weight)

    assert count(trees, rows, threads, pieces=2, pace=pace) == expected
    assert count_traced(trees, rows, pace) == expected


@pytest.mark.parametrize(("turn_cost", "edges"), [(199, [0, 2]), (201, [1, 3]), (np.inf, [1, 3])])
def test_a_dear_turn_sends_a_trip_the_longer_way(tmp_path, turn_cost, edges):
    trees = grow(tmp_path, with_turns(make_graph(*DIAMOND), {(0, 2): turn_cost}))
    assert count(trees, [(0, 3, 0, 60)])[1] == {(0, edge): 1 for edge in edges}


@pytest.mark.parametrize("turns", [False, True])
def test_closed_edges_keep_their_ids_and_a_trip_without_a_path_is_told_apart(tmp_path, turns):
    graph = with_turns(make_graph(*DIAMOND), {}) if turns else make_graph(*DIAMOND)
    trees = grow(tmp_path, graph.closing(np.arange(5) == 0))
    # Within an hour, across two, and without a duration.
    rows = [(0, 3, 0, 60), (0, 1, 0, 60), (0, 1, 3590, 60), (2, 1, 0, UNKNOWN_DURATION)]
    tally = Tally(trees, range(1), steady(trees), 1)
    tally.add(make_trips(rows))

    assert tally.no_path == {(0, 1): 2, (2, 1): 1}
    assert count(trees, rows) == ({(0, 0): 1, (0, 2): 1, (0, 3): 1}, {(0, 1): 1, (0, 3): 1})
    metres, _ = measure_paths(trees, make_trips(rows), steady(trees))
    assert np.array_equal(metres, [400, np.nan, np.nan, np.nan], equal_nan=True)


@pytest.mark.parametrize("spokes", [3, 4, 5, 16, 17, 255, 256, 300])
def test_a_node_may_have_any_number_of_ways_in(tmp_path, spokes):
    outer = range(1, spokes + 1)
    ends = sorted([(0, spoke) for spoke in outer] + [(spoke, 0) for spoke in outer])
    graph = with_turns(make_graph(ends, [1] * len(ends)), {})
    trees = grow(tmp_path, graph.closing(np.array([pair == (1, 0) for pair in ends])))
    rows = [(spokes, 1, 0, 60), (1, 0, 0, 60), (spokes, 0, 0, 60)]
    assert count(trees, rows)[0] == {(0, spokes): 2, (0, 0): 2, (0, 1): 1}


def test_a_learned_duration_is_that_of_the_edges_the_turns_and_the_stops_in_its_hour(tmp_path):
    graph = with_turns(make_graph(*DIAMOND), {})
    tuesday_at_8 = np.arange(168) == 32
    pace = Pace(
        parts=np.array([[10_000], [1], [20_000], [1], [1]])[graph.edge_id],
        mix=np.where(tuesday_at_8, 3000, 1000)[:, np.newaxis],
        turn_ms=np.array([7000 if turn == (0, 2) else 0 for turn in turn_ids(graph)]),
        stop_mix=np.where(tuesday_at_8, 2000, 1000),
        stops_ms=40_000,
    )
    pace.save(tmp_path / "pace.npz")
    loaded = Pace.load(tmp_path / "pace.npz", graph).with_settings(18, 10_800)
    rows = [(0, 3, MONDAY + hour * 3600, UNKNOWN_DURATION) for hour in (31, 32)]

    _, seconds = measure_paths(grow(tmp_path, graph), make_trips(rows), loaded)

    assert seconds.tolist() == [30 + 47, 3 * 30 + 2 * 47]


def test_a_block_that_is_not_stored_is_the_same_and_is_not_written(tmp_path):
    graph = with_turns(make_graph(*random_network(np.random.default_rng(3), 100)), {})
    trees = Trees.create(tmp_path, graph)
    positions = np.arange(64, 100)
    in_memory = trees.read(1, positions)
    assert list(trees.missing(graph.node)) == [0, 1]
    assert np.array_equal(in_memory, grow(tmp_path, graph).read(1, positions))
