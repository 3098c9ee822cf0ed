import numpy as np
import pytest

from taxi_aim.errors import InputError
from taxi_aim.streets.region import select_region
from taxi_aim.streets.zones import read_zones

CORNER = (-73.9805, 40.7495, -73.9785, 40.7515)
BESIDE = (-73.9785, 40.7495, -73.9775, 40.7505)
APART = (-73.9805, 40.7585, -73.9785, 40.7595)


@pytest.fixture
def areas(boxes):
    return boxes(
        ({"id": 1, "zone": "Old Town", "borough": "Isle"}, CORNER),
        ({"id": 2, "zone": "Dock", "borough": "Main"}, BESIDE),
        ({"id": 3, "zone": "Hill", "borough": "Isle"}, APART),
    )


@pytest.mark.parametrize(
    ("region", "nodes"),
    [
        (",".join(map(str, CORNER)), [0, 1, 10, 11]),
        ("isle", [0, 1, 10, 11]),
        ("Old Town, Main", [0, 1, 2, 10, 11]),
        ("Hill", [90, 91]),
        (None, [0, 1, 2, 10, 11]),
    ],
)
def test_the_largest_connected_part_of_a_region(grid, areas, region, nodes):
    selected = select_region(grid, region or str(areas), read_zones(areas))
    assert np.flatnonzero(selected).tolist() == nodes


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        ("Old Twon", "Old Town"),
        ("1,2,3", "west,south,east,north"),
        ("40.7,-74,40.8,-73.9", "network lies within"),
        ("Dock", "no connected streets"),
        ("gone.geojson", "does not exist"),
    ],
)
def test_a_faulty_region_is_refused(grid, areas, region, cause):
    with pytest.raises(InputError, match=cause):
        select_region(grid, region, read_zones(areas))


def test_names_need_zones(grid):
    with pytest.raises(InputError, match="--zones"):
        select_region(grid, "Isle", None)


def test_manhattan_within_new_york(new_york, taxi_zones):
    assert select_region(new_york, "Manhattan", taxi_zones).sum() == pytest.approx(3640, abs=10)
