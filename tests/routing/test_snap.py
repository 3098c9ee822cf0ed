import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from taxi_aim.routing.snap import build_grid, snap
from tests.slow_reference import nearest_node


@settings(max_examples=12)
@given(
    seed=st.integers(0, 2**32),
    lat=st.sampled_from([-34, 0, 40.7, 64]),
    radius_m=st.sampled_from([30, 200, 900]),
)
def test_the_grid_finds_what_a_search_of_all_nodes_finds(seed, lat, radius_m):
    random = np.random.default_rng(seed)
    nodes = random.normal((lat, -74), 0.005, (300, 2))
    points = random.normal((lat, -74), 0.008, (400, 2))
    snappable = random.random(300) > 0.2
    index = np.append(np.flatnonzero(snappable), -1)

    found = snap(build_grid(*nodes.T, snappable, radius_m), *points.T.copy())

    assert found.tolist() == [
        index[nearest_node(*point, *nodes[snappable].T, radius_m)] for point in points
    ]


def test_points_that_are_no_places_snap_nowhere():
    grid = build_grid(np.array([40.0, 40.0]), np.array([-74.0, -74.0]), np.array([True, True]), 200)
    odd = np.array([np.nan, np.inf, -np.inf, 1e300, 0.0, 40.0])
    assert snap(grid, odd, np.full(6, -74.0)).tolist() == [-1, -1, -1, -1, -1, 0]
