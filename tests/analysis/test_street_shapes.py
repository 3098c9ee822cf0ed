"""Turns and exports follow the shapes of the streets."""

import shutil

import duckdb
import pytest
import shapely

from taxi_aim.analysis import turning_movements
from taxi_aim.export.layers import export_layers
from tests.commands import value

CORNER = "29th Street & 5th Avenue"


@pytest.fixture
def copy(demo_workspace, tmp_path):
    ignored = shutil.ignore_patterns("decomposition", "prefect")
    return shutil.copytree(demo_workspace, tmp_path / "copy", ignore=ignored)


def change(workspace, sql, *values):
    with duckdb.connect(workspace / "warehouse.duckdb") as warehouse:
        warehouse.execute(sql, values)


def turns(workspace):
    return turning_movements(workspace, CORNER, end="2012-03-01")


def test_a_street_that_sets_out_to_the_right_is_a_right_turn_wherever_it_ends(copy, tmp_path):
    node = value(copy, "select node_id from nodes where name = ?", CORNER)
    # Ids rise by one to the north, and by 112 to the east.
    shape = "select geometry from edges where from_node = ? and to_node = ?"
    north, east = (shapely.from_wkb(value(copy, shape, node, node + step)) for step in (1, 112))
    kink, bend = north.interpolate(0.02, normalized=True), east.interpolate(0.5, normalized=True)
    curve = shapely.LineString([north.coords[0], kink, bend, north.coords[1]])
    update = "update edges set geometry = ? where from_node = ? and to_node = ?"
    change(copy, update, curve.wkb, node, node + 1)

    assert turns(copy).filter(from_node=node - 1, to_node=node + 1)["turn"].item() == "right"
    (file,) = export_layers(copy, tmp_path, form="geojson", layers=["edges"])
    assert curve in list(shapely.from_geojson(file.read_text()).geoms)
