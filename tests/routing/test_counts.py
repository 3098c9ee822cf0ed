import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.routing import snapped
from taxi_aim.routing.graph import graph_of
from taxi_aim.routing.paths import trace
from taxi_aim.routing.search import Search, compiled_distances, igraph_distances
from taxi_aim.routing.trees import Trees
from taxi_aim.routing.walk import UNKNOWN_DURATION
from taxi_aim.streets.network import Network
from tests.routing.graphs import (
    count,
    count_traced,
    grow,
    make_graph,
    make_trees,
    make_trips,
    random_network,
    steady,
)
from tests.slow_reference import count_slowly


@given(seed=st.integers(0, 2**32), size=st.integers(2, 150), threads=st.integers(1, 5))
def test_counts_and_trajectories_equal_the_slow_reference(tmp_path_factory, seed, size, threads):
    random = np.random.default_rng(seed)
    ends, lengths_m = random_network(random, size)
    # Whole minutes put many arrivals exactly on the hour.
    rows = (random.integers(0, [size, size, 600, 181], (200, 4)) * [1, 1, 60, 60]).tolist()
    trees = make_trees(tmp_path_factory.mktemp("trees"), ends, lengths_m)
    expected = count_slowly(ends, lengths_m, rows)

    assert count(trees, rows, threads, pieces=3) == expected
    assert count_traced(trees, rows) == expected


@given(seed=st.integers(0, 2**32), size=st.integers(2, 200), spread=st.sampled_from([0, 1, 4]))
def test_both_searches_find_the_same_distances(seed, size, spread):
    random = np.random.default_rng(seed)
    ends, _ = random_network(random, size)
    lengths_m = np.minimum(random.lognormal(3, spread, len(ends)), 400_000) * (
        random.random(len(ends)) > 0.2
    )
    graph = make_graph(ends, lengths_m)
    turns = random.choice([0, 8, 60, np.inf], len(graph.turns()[0]))
    closed = random.random(len(ends)) < 0.1
    for each in (graph, graph.closing(closed), graph.with_costs(lengths_m, turns).closing(closed)):
        search = Search.of(each)
        assert np.array_equal(
            compiled_distances(search)(range(size)), igraph_distances(search)(range(size))
        )


LINE = [(0, 1), (1, 2), (2, 3), (3, 0)], [1000, 1000, 1000, 1000]


@pytest.mark.parametrize(
    ("trip", "hours"),
    [
        ((0, 3, 3000, 900), [0, 0, 1, 1]),
        ((2, 2, 3500, 900), [0]),
        ((0, 3, 3300, UNKNOWN_DURATION), [0, 0, 1, 1]),  # 200 s an edge at 18 km/h
        ((0, 3, 6600, 900, 600), [1, 1, 3, 3]),  # clocks skip from 02:00 to 03:00
        ((0, 3, 6600, 900, -600), [1, 1, 1, 1]),  # clocks go back from 02:00 to 01:00
    ],
)
def test_a_trip_counts_in_the_hours_that_the_clock_shows(tmp_path, trip, hours):
    trees = make_trees(tmp_path, *LINE)
    at_nodes, on_edges = count(trees, [trip])
    assert at_nodes == {(hour, trip[0] + step): 1 for step, hour in enumerate(hours)}
    assert on_edges == {(hour, trip[0] + step): 1 for step, hour in enumerate(hours[:-1])}
    ((_, paths),) = trace(trees, make_trips([trip]), steady(trees))
    assert (paths.passed_us // 3_600_000_000).tolist() == hours


def test_a_tie_goes_to_the_lower_edge_and_zero_lengths_make_no_loop(tmp_path):
    ends = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 1), (2, 3), (3, 0)]
    trees = make_trees(tmp_path, ends, [5, 5, 0, 5, 0, 5, 1])
    assert count(trees, [(0, 3, 0, 60)])[1] == {(0, 0): 1, (0, 3): 1}


def test_a_node_may_have_more_than_255_ways_in(tmp_path):
    ends = sorted([(0, spoke) for spoke in range(1, 300)] + [(spoke, 0) for spoke in range(1, 300)])
    trees = make_trees(tmp_path, ends, [1] * len(ends))
    assert count(trees, [(299, 1, 0, 60)])[0] == {(0, 299): 1, (0, 0): 1, (0, 1): 1}


def test_only_the_blocks_in_use_are_built_and_an_interruption_keeps_them(tmp_path):
    trees = Trees.create(tmp_path, make_graph(*random_network(np.random.default_rng(1), 2000)))
    everything = trees.missing(trees.graph.node)
    assert len(trees.missing(np.array([7]))) == 1

    building = trees.build(everything, 1)
    first = next(building)
    building.close()

    left = Trees.open(tmp_path).missing(trees.graph.node)
    assert first not in left
    assert 0 < len(left) < len(everything)


def test_a_large_network_keeps_only_the_trees_in_use_and_adds_to_them(tmp_path, monkeypatch):
    graph = make_graph(*random_network(np.random.default_rng(1), 100))
    rows = [(origin, 99 - origin, 0, 60) for origin in range(30)]
    (tmp_path / "whole").mkdir()
    expected = count(grow(tmp_path / "whole", graph), rows)
    monkeypatch.setattr("taxi_aim.routing.trees._IGRAPH_MOST_DISTANCES", 0)
    trees = Trees.create(tmp_path, graph)

    for stored in (10, 25, 100):
        list(trees.build(trees.missing(np.arange(stored)), 2))

        assert sum(lacks.sum() for lacks in trees.missing(graph.node).values()) == 100 - stored
        assert count(trees, rows) == expected
    assert (tmp_path / "0.npy").read_bytes() == (tmp_path / "whole/0.npy").read_bytes()


def test_snapped_trips_come_back_by_month_in_bounded_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(snapped, "_TRIPS_PER_CHUNK", 50)
    pickups = np.random.default_rng(2).integers(0, 90 * 86_400, 600).tolist()
    with snapped.snapped_writer(tmp_path / "trips.parquet") as writer:
        for start in range(0, 600, 200):
            trips = make_trips([(1, 2, pickup, 5) for pickup in pickups[start : start + 200]])
            snapped.append_trips(writer, trips, pa.nulls(200, "float64"), pa.nulls(200, "bool"))

    stored = snapped.SnappedTrips(tmp_path / "trips.parquet")
    chunks = [(month, chunk) for month in stored.months() for chunk in stored.chunks(month.groups)]

    assert len(stored.months()) == 3
    assert max(len(chunk.origin) for _, chunk in chunks) == 50
    assert all(hour in month.hours for month, chunk in chunks for hour in chunk.pickup_s // 3600)
    assert sorted(each for _, chunk in chunks for each in chunk.pickup_s) == sorted(pickups)


def test_by_time_an_edge_without_a_time_gets_the_median_speed():
    nodes = pl.DataFrame({"lat": [0.0, 0.001, 0.002, 0.003], "lon": 0.0})
    edges = pl.DataFrame(LINE[0], ["source", "target"], orient="row").with_columns(
        length_m=pl.Series([100.0, 100, 100, 300]), travel_time_s=pl.Series([5.0, 10, 50, None])
    )
    graph = graph_of(Network(nodes, edges, {}), by_time=True)
    assert graph.cost[np.argsort(graph.edge_id)].tolist() == [5e6, 10e6, 50e6, 30e6]
