import bz2
import re

import networkx as nx
import osmnx as ox
import polars as pl
import pytest

from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network


def lengths(network):
    return {(u, v): m for u, v, m in network.edges["from_node", "to_node", "length_m"].rows()}


def without_footways(graph):
    """The classes in the two small files that are no public streets."""
    closed = re.compile("footway|steps|cycleway|service")
    edges = graph.edges(keys=True, data="highway")
    graph.remove_edges_from(
        [edge[:3] for edge in edges if not edge[3] or closed.search(str(edge[3]))]
    )
    return graph


def reduced_by_osmnx(graph):
    graph = ox.convert.to_digraph(ox.truncate.largest_component(graph, strongly=True))
    return {(u, v): length for u, v, length in graph.edges(data="length") if u != v}


def test_manhattan(manhattan):
    assert (len(manhattan.nodes), len(manhattan.edges)) == (4519, 9724)
    assert sum(n for what, n in manhattan.dropped.items() if "nodes" in what) == 4607 - 4519
    assert sum(n for what, n in manhattan.dropped.items() if "nodes" not in what) == 9880 - 9724
    circle = manhattan.nodes.filter(node_id=3838).select("lat", "lon").row(0)
    assert circle == pytest.approx((40.768, -73.982), abs=0.001)
    assert manhattan.edges["travel_time_s"].null_count() == 0


def test_only_nodes_that_touch_nothing_but_motorways_are_unsnappable(reference_data, manhattan):
    edges = pl.read_csv(reference_data / "streets/manhattan/edges.csv", infer_schema_length=None)
    streets = edges.filter(~pl.col("highway").is_in(["motorway", "motorway_link"]))
    expected = set(manhattan.nodes["node_id"]) - {*streets["src"], *streets["dst"]}
    assert set(manhattan.nodes.filter(snappable=False)["node_id"]) == expected != set()


def test_tables_without_headers_and_lengths(reference_data):
    network = read_network(reference_data / "streets" / "manhattan_mit", StreetSettings())
    assert (len(network.nodes), len(network.edges)) == (4091, 9452)
    assert network.nodes["lat"].is_between(40.7, 40.9).all()
    assert 60 < network.edges["length_m"].median() < 110


def test_new_york_is_named_by_its_streets(new_york):
    assert (len(new_york.nodes), len(new_york.edges)) == (15746, 38004)
    corner = new_york.nodes.filter(
        (pl.col("lat") - 40.7484).abs() < 3e-4, (pl.col("lon") + 73.9846).abs() < 3e-4
    )
    assert corner["name"].item() in {
        "5th Avenue & East 34th Street",
        "5th Avenue & West 34th Street",
    }


def test_graphml_agrees_with_osmnx(reference_data):
    path = reference_data / "streets/osm/small_manhattan.graphml"
    expected = reduced_by_osmnx(without_footways(ox.load_graphml(path)))
    assert lengths(read_network(path, StreetSettings())) == expected


def test_osm_xml_agrees_with_osmnx(reference_data, tmp_path):
    path = reference_data / "streets/osm/West-Oakland.osm.bz2"
    (tmp_path / "plain.osm").write_bytes(bz2.decompress(path.read_bytes()))
    graph = ox.graph_from_xml(tmp_path / "plain.osm", simplify=False, retain_all=True)
    expected = reduced_by_osmnx(ox.simplify_graph(without_footways(graph)))
    assert lengths(read_network(path, StreetSettings())) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["manhattan.osm.pbf", "midtown_overpass_2024.json"])
def test_raw_manhattan_has_its_one_way_avenues(reference_data, name):
    network = read_network(reference_data / "streets" / "osm" / name, StreetSettings())
    assert len(network.nodes) > 500
    assert nx.is_strongly_connected(nx.DiGraph(list(lengths(network))))
    assert network.dropped["ways that are not drivable"] > 400
    lat = network.nodes["lat"]
    for avenue, northward in (("7th Avenue", False), ("8th Avenue", True)):
        edges = network.edges.filter(name=avenue)
        assert set(lat[edges["target"]] > lat[edges["source"]]) == {northward}
