"""Streets as a GIS holds them."""

import random
import shutil

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import network_files, read_network
from tests.streets import block
from tests.streets.block import line

VIENNA = 31256


def save(frame, path, **options):
    if path.suffix == ".parquet":
        frame.to_parquet(path, **options)
    elif path.suffix == ".csv":
        frame.to_csv(path, index=False)
    else:
        frame.to_file(path, **options)
    return path


def read(path, **settings):
    return read_network(path, StreetSettings(**settings))


@pytest.fixture
def drawn(tmp_path):
    """Read some lines, each with the values of the named columns."""

    def run(*shapes, **columns):
        frame = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=4326)
        (tmp_path / "town.geojson").write_text(frame.to_json())
        return read(tmp_path / "town.geojson")

    return run


@pytest.mark.parametrize("ids", [False, True])
@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".parquet", ".fgb"])
def test_projected_lines_need_no_table_of_nodes(tmp_path, ending, ids):
    file = save(block.features(ids=ids, crs=VIENNA), tmp_path / f"vienna{ending}")
    network = read(file)
    assert (len(network.nodes), block.pairs(network)) == (9, block.EDGES)
    assert network.edges["length_m"].to_list() == pytest.approx([222.4] * 20, abs=0.2)


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".parquet"])
def test_a_table_of_nodes_gives_the_ids_and_names(tmp_path, ending):
    nodes = block.points(VIENNA).assign(name=list("ABCDEFGHI"))
    frames = {"nodes": nodes, "edges": block.features(ids=True, crs=3857)}
    for name, frame in frames.items():
        in_one = {"layer": name} if ending == ".gpkg" else {}
        save(frame, tmp_path / f"{'town' if in_one else name}{ending}", **in_one)
    for path in (tmp_path, *tmp_path.glob(f"*{ending}")):
        network = read(path)
        assert set(network.edges["from_node", "to_node"].rows()) == block.EDGES
        assert "".join(network.nodes["name"]) == "ABCDEFGHI"
    assert set(network_files(tmp_path)) == set(tmp_path.iterdir())


def test_other_ways_to_hold_lines(tmp_path):
    (tmp_path / "in").mkdir()
    save(block.features(crs=VIENNA), tmp_path / "in/roads.shp")
    mixed = pd.concat([block.points(), block.features(ids=True)])
    corners = block.features().assign(
        **dict(
            zip(
                ["x1", "y1", "x2", "y2"],
                block.features().get_coordinates().to_numpy().reshape(-1, 4).T,
                strict=True,
            )
        )
    )
    files = [
        shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "in"),
        save(block.features(), tmp_path / "wkt.csv"),
        save(corners.drop(columns="geometry"), tmp_path / "corners.csv"),
        save(mixed, tmp_path / "mixed.json", driver="GeoJSON"),
        save(
            block.features().rename_geometry("weg"),
            tmp_path / "arrow.parquet",
            geometry_encoding="geoarrow",
        ),
        save(block.features(crs=VIENNA), tmp_path / "city.gdb", driver="OpenFileGDB"),
    ]
    for file in files:
        assert block.pairs(read(tmp_path / file)) == block.EDGES, file


def test_a_shapefile_s_cut_names_are_known(tmp_path):
    frame = block.features(ids=True).rename(columns={"u": "from_node_", "v": "to_node_id"})
    frame["allowed_us"] = ["walk"] + ["auto"] * 11
    network = read(save(frame, tmp_path / "link.shp"))
    assert set(network.edges["from_node", "to_node"].rows()) == block.EDGES - {(1, 2), (2, 1)}


def test_a_projection_that_is_not_declared_is_asked_for(tmp_path):
    file = save(block.features(crs=VIENNA), tmp_path / "roads.shp")
    file.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"roads\.shp has coordinates such as.*crs"):
        read(file)
    assert block.pairs(read(file, crs=f"EPSG:{VIENNA}")) == block.EDGES


def test_of_several_layers_the_one_named_for_streets_or_by_the_setting_is_read(tmp_path):
    file = tmp_path / "city.gpkg"
    for name, rows in (("rivers", 2), ("wege", 12)):
        save(block.features()[:rows], file, layer=name)
    with pytest.raises(InputError, match="layers of lines are: rivers, wege"):
        read(file)
    assert block.pairs(read(file, layer="wege")) == block.EDGES
    assert len(read(save(block.features()[:3], file, layer="osm_roads")).edges) == 6


def test_lines_drawn_against_their_ids_put_the_nodes_in_the_right_places(drawn):
    rows = [*block.STREETS, (9, 10, "both")]
    shapes = [line(v if v < 10 else (16.37, 48.21), u) if u > 4 else line(u, v) for u, v, _ in rows]
    u, v, ways = zip(*rows, strict=True)
    network = drawn(*shapes, u=u, v=v, oneway=[block.ONEWAY[way] for way in ways])
    assert network.nodes["lon", "lat"].rows() == [*block.PLACES.values(), (16.37, 48.21)]


def test_columns_that_only_seem_to_name_the_ends_are_not_trusted(drawn):
    frame = block.features()
    network = drawn(*frame.geometry, oneway=frame["oneway"], start=["1990"] * 12, end=["2020"] * 12)
    assert block.pairs(network) == block.EDGES


LONG = [line(1, 2, 3), line(7, 8, 9), line(1, 4, 7), line(3, 6, 9), line(6, 5, 4), line(2, 5, 8)]


def test_long_lines_are_cut_where_they_share_a_point_in_any_order(drawn):
    rows = list(zip(LONG, ["no"] * 4 + ["yes"] * 2, strict=True))
    networks = []
    for seed in range(3):
        shapes, oneway = zip(*random.Random(seed).sample(rows, 6), strict=True)
        networks.append(drawn(*shapes, oneway=oneway, length=[460] * 6))
    assert block.pairs(networks[0]) == block.EDGES
    assert networks[0].edges["length_m"].to_list() == pytest.approx([230] * 20, abs=0.1)
    ends = [each.edges["from_node", "to_node", "geometry"] for each in networks]
    assert all(each.equals(ends[0]) for each in ends)


def test_a_bridge_joins_nothing_that_it_crosses_and_a_footway_cuts_nothing(drawn):
    ring = line(1, 2, 3, 6, 9, 8, 7, 4, 1)
    kinds = ["primary"] * 3 + ["footway"]
    network = drawn(ring, line(1, 9), line(3, 7), line(2, 8), highway=kinds)
    sides = {(1, 3), (3, 9), (7, 9), (1, 7), (1, 9), (3, 7)}
    assert block.pairs(network) == sides | {(v, u) for u, v in sides}
    assert "they run both ways" in " ".join(network.notes)


def test_ends_that_nearly_touch_a_line_are_joined_to_it(drawn):
    near_1, near_2 = (16.360002, 48.200001), (16.363, 48.200002)
    network = drawn(line(1, 3), line(near_1, 4), line(near_2, 5))
    assert {pair for pair in block.pairs(network) if pair[0] < pair[1]} == {
        (1, 2),
        (2, 3),
        (1, 4),
        (2, 5),
    }


def test_lines_that_cross_without_meeting_are_the_likely_cause_of_a_small_network(drawn):
    (warning,) = drawn(line(4, 6), line(2, 8), line(1, 9)).account.warnings
    assert "without sharing a point" in warning


def test_a_line_for_each_direction_needs_no_column_and_bends_make_no_nodes(drawn):
    bent = line(1, (16.3615, 48.199), 2)
    network = drawn(
        bent, bent.reverse(), line(2, 5), shapely.MultiLineString([line(4, 1), line(5, 4)])
    )
    assert block.pairs(network) == {(1, 2), (2, 1), (2, 5), (5, 1)}
    assert network.edges["length_m"][0] == pytest.approx(314.5, abs=0.2)


@pytest.mark.parametrize(("column", "value"), [("Shape_Length", 333.9), ("length", 0.003)])
def test_lengths_in_the_units_of_a_projection_are_measured_again(drawn, column, value):
    network = drawn(line(1, 2), line(2, 3), **{column: [value] * 2})
    assert network.edges["length_m"].to_list() == pytest.approx([222.4] * 4, abs=0.1)


def test_streets_that_cross_at_different_levels_are_not_joined(drawn):
    middle = [line(4, 5), line(5, 6), line(2, 5), line(5, 8)]
    levels = {"f_zlev": [0, 1, 0, 0, 0], "t_zlev": [1, 0, 0, 0, 0]}
    network = drawn(*middle, line(1, 2, 3, 6, 9, 8, 7, 4, 1), **levels)
    onward = network.edges.group_by("from_node").agg("to_node")
    at_middle = network.nodes.filter(lon=16.363, lat=48.202)["node_id"]
    assert [len(onward.filter(from_node=node)["to_node"][0]) for node in at_middle] == [2, 2]


def test_a_barrier_among_the_points_cuts_the_line_that_it_lies_on(drawn):
    points = [shapely.Point(block.PLACES[n]) for n in (5, 2)]
    barrier = [None, None, "bollard", "gate"]
    network = drawn(line(1, 2, 3, 9, 1), line(3, 5, 1), *points, barrier=barrier)
    assert block.pairs(network) == {(1, 3), (3, 1)}
    assert network.dropped["barriers, with the pieces of street that touch them"] == 1
    assert network.edges["length_m"].to_list() == pytest.approx([444.7] * 2, abs=0.1)
