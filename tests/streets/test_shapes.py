"""The shapes, classes and ids that edges keep from tables and GraphML."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network
from taxi_aim.streets.shapes import with_straight_shapes

ONE, TWO = (-73.98, 40.75), (-73.97868, 40.75)
BEND = shapely.LineString([ONE, (-73.9797, 40.7495), (-73.979, 40.7496), TWO])
CHORD = shapely.LineString([ONE, TWO])
IN_FEET = gpd.GeoSeries([BEND], crs=4326).to_crs(2263)[0]
HALVES = [BEND.coords[1:], BEND.coords[:2]]


def assert_both_ways(network, line):
    there, back = shapely.from_wkb(network.edges["geometry"].to_list())
    assert np.array(there.coords) == pytest.approx(np.array(line.coords), abs=1e-7)
    assert back == there.reverse()
    assert [there.coords[0], there.coords[-1]] == network.nodes["lon", "lat"].rows()
    assert network.edges["geometry"][0][:5] == b"\x01\x02\0\0\0"


def street(tables, value, column="geometry", **settings):
    return tables(f'u,v,length,oneway,{column}\n1,2,120,no,"{value}"\n', **settings)


SPELLINGS = {
    "WKT": BEND.wkt,
    "lower case": BEND.wkt.lower(),
    "drawn backwards": BEND.reverse().wkt,
    "with heights": shapely.force_3d(BEND, 7).wkt,
    "in parts": shapely.MultiLineString(HALVES).wkt,
    "latitude first": shapely.transform(BEND, np.fliplr).wkt,
    "ends beside the nodes": shapely.LineString([(-73.9801, 40.75), *BEND.coords[1:]]).wkt,
    "WKB": BEND.wkb_hex,
    "big-endian": shapely.to_wkb(BEND, hex=True, byte_order=0),
    "bytea": "\\x" + BEND.wkb_hex.lower(),
    "EWKT": f"SRID=2263;{IN_FEET.wkt}",
    "EWKB": shapely.to_wkb(shapely.set_srid(IN_FEET, 2263), hex=True, include_srid=True),
    "a wrong SRID": f"SRID=2263;{BEND.wkt}",
    "an unknown SRID": f"SRID=999999;{BEND.wkt}",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_shape_runs_from_node_to_node_in_both_directions(tables, spelling):
    network = street(tables, SPELLINGS[spelling])
    assert_both_ways(network, BEND)
    assert not network.notes


@pytest.mark.parametrize("line", [BEND, BEND.reverse()])
def test_a_street_that_runs_against_its_row(tables, line):
    edges = f'u,v,oneway,wkt\n1,2,-1,"{line.wkt}"\n1,2,yes,"{line.wkt}"\n'
    assert_both_ways(tables(edges), BEND)


@pytest.mark.parametrize("line", [IN_FEET, BEND])
def test_the_setting_gives_the_projection_of_shapes_that_need_one(tables, line):
    assert_both_ways(street(tables, line.wkt, crs="EPSG:2263"), BEND)


@pytest.mark.parametrize(
    ("value", "note"),
    [
        ("", ""),
        ("LINESTRING EMPTY", ""),
        (BEND.wkt[:-9], "not single lines"),
        (BEND.wkb_hex[:-3], "not single lines"),
        ("POINT (-73.98 40.75)", "not single lines"),
        ("LINESTRING (-73.98 40.75)", "not single lines"),
        ("LINESTRING (-73.98 40.75, nan inf, -73.97868 40.75)", "not single lines"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", "not single lines"),
        ("MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))", "not single lines"),
        ("LINESTRING (-73.98 40.75, -73.97 40.75)", "50 m from their nodes"),
        (IN_FEET.wkt, "set crs"),
    ],
)
def test_an_unusable_shape_becomes_the_straight_line(tables, value, note):
    network = street(tables, value)
    assert_both_ways(network, CHORD)
    assert [note in text for text in network.notes] == ([True] if note else [])


def test_bad_rows_leave_the_other_shapes_alone(tables):
    rows = [f'1,2,120,"{BEND.wkt}"', "2,1,120,oops", f'2,9,120,"{BEND.wkt}"']
    network = tables("\n".join(["u,v,length,geom", *rows]))
    assert network.edges["geometry"].to_list() == [BEND.wkb, CHORD.reverse().wkb]
    assert len(network.notes) == 1


def test_the_columns_can_be_mapped_or_left_unread(tables):
    assert_both_ways(street(tables, BEND.wkt, "form", edge_columns={"geometry": "form"}), BEND)
    assert_both_ways(street(tables, BEND.wkt, edge_columns={"geometry": ""}), CHORD)
    assert street(tables, 7, "nr", edge_columns={"source_id": "nr"}).edges["source_id"][0] == "7"


def test_geoparquet_declares_the_projection_of_nodes_and_edges(tmp_path):
    nodes = {"id": [1, 2], "geometry": list(IN_FEET.boundary.geoms)}
    edges = {"u": [1, 2], "v": [2, 1], "geometry": [IN_FEET] * 2}
    for name, columns in {"nodes": nodes, "edges": edges}.items():
        gpd.GeoDataFrame(columns, crs=2263).to_parquet(tmp_path / f"{name}.parquet")
    assert_both_ways(read_network(tmp_path, StreetSettings()), BEND)


def test_undirected_and_projected_graphml(tmp_path):
    graph = nx.MultiGraph(crs="EPSG:2263")
    graph.add_nodes_from([(1, {"lon": ONE[0], "lat": ONE[1]}), (2, {"lon": TWO[0], "lat": TWO[1]})])
    graph.add_edge(2, 1, geometry=IN_FEET.wkt, osmid="[10, 9]", highway="['road', 'primary']")
    nx.write_graphml(graph, tmp_path / "city.graphml")
    network = read_network(tmp_path, StreetSettings())
    assert_both_ways(network, BEND)
    assert network.edges["road_class", "source_id"].rows() == [("primary", "9;10")] * 2


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("", None),
        ("[]", None),
        ("Major Arterial", "Major Arterial"),
        ("['residential', 'secondary']", "secondary"),
        ("['residential' 'secondary']", "secondary"),
        ("road; tertiary", "tertiary"),
        ("['local', 'collector']", "collector"),
    ],
)
def test_an_edge_has_its_most_important_class(tables, value, expected):
    assert street(tables, value, "highway").edges["road_class"].to_list() == [expected] * 2


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("", None),
        ("007", "007"),
        ("12.0", "12"),
        ("1e+05", "100000"),
        ("1.5e+00", "1.5e+00"),
        ("4,242,001", "4242001"),
        ("{6F96-86D0}", "6F96-86D0"),
        ("[100, 99, 100]", "99;100"),
        ("[np.int64(100), np.int64(99)]", "99;100"),
        ("{100,99}", "99;100"),
        ("100;99", "99;100"),
    ],
)
def test_an_edge_has_all_its_ids(tables, value, expected):
    assert street(tables, value, "osmid").edges["source_id"].to_list() == [expected] * 2


@pytest.mark.parametrize(
    "edges", ["source_id,target_id\n1,2\n", "u,v,source_id,target_id\n1,2,71,72\n"]
)
def test_the_id_of_a_source_node_is_not_that_of_the_street(tables, edges):
    assert tables(edges, two_way=True).edges["source_id"].to_list() == [None, None]


def test_the_order_of_rows_does_not_choose_among_parallel_edges(tables):
    rows = [f'1,2,120,a,"{BEND.wkt}"', f'1,2,120,a,"{CHORD.wkt}"', "1,2,120,b,", "2,1,120,c,"]
    first, second = (tables("\n".join(["u,v,length,id,wkt", *r])) for r in (rows, rows[::-1]))
    assert first.edges.equals(second.edges)


@pytest.mark.parametrize("ids", ["12", "ab"])
def test_edges_without_the_columns_gain_those_of_a_file_without_shapes(tables, ids):
    nodes = f"id,lon,lat\n{ids[0]},{ONE[0]},{ONE[1]}\n{ids[1]},{TWO[0]},{TWO[1]}\n"
    network = tables(f"u,v\n{ids[0]},{ids[1]}\n", nodes, two_way=True)
    bare = network.edges.drop("geometry", "road_class", "source_id")
    completed = with_straight_shapes(bare, network.nodes.reverse())
    assert_both_ways(network, CHORD)
    assert (completed.schema, completed.rows()) == (network.edges.schema, network.edges.rows())
