import json

import networkx as nx
import osmium
import pytest
import shapely

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network

BIG = 2**40
# A square of 1 to 4 with a bend (5) between 1 and 2, and a dead end (11 to 14) at each corner.
PLACES = {
    1: (0, 0),
    2: (0, 2),
    3: (2, 2),
    4: (2, 0),
    5: (-1, 1),
    11: (-1, -1),
    12: (-1, 3),
    13: (3, 3),
    14: (3, -1),
    20: (1, 1),
}
WAYS = [
    ([1, 5, 2], {"oneway": "yes", "name": "Bend Road", "maxspeed": "36"}),
    ([3, 2], {"oneway": "-1"}),
    ([3, 4], {"junction": "roundabout"}),
    ([4, 1], {}),
    ([1, 11], {"name": "Elm Street"}),
    ([2, 12, 99], {}),
    ([3, 13], {"bridge": "yes"}),
    ([4, 14], {"access": "no", "taxi": "yes"}),
    ([1, 3], {"highway": "footway"}),
    ([2, 20], {"access": "private"}),
    ([4, 20], {"highway": "service"}),
]


def write(path, streets=WAYS, relations=()):
    """A relation is its tags and its members, each as a kind, a number and a role."""
    nodes = [
        {"type": "node", "id": BIG + n, "lat": 40.75 + y / 1000, "lon": -73.98 + x / 1000}
        for n, (y, x) in PLACES.items()
    ]
    ways = [
        {
            "type": "way",
            "id": at + 1,
            "nodes": [BIG + n for n in way],
            "tags": {"highway": "residential"} | tags,
        }
        for at, (way, tags) in enumerate(streets)
    ]
    rules = [
        {
            "type": "relation",
            "id": at + 1,
            "tags": tags,
            "members": [
                {"type": kind, "ref": number + BIG * (kind == "node"), "role": role}
                for kind, number, role in members
            ],
        }
        for at, (tags, members) in enumerate(relations)
    ]
    if path.suffix == ".json":
        path.write_text(json.dumps({"elements": rules + ways + nodes}))
        return path
    with osmium.SimpleWriter(path) as writer:
        for node in nodes:
            writer.add_node(
                osmium.osm.mutable.Node(id=node["id"], location=(node["lon"], node["lat"]))
            )
        for way in ways:
            writer.add_way(
                osmium.osm.mutable.Way(id=way["id"], nodes=way["nodes"], tags=way["tags"])
            )
        for rule in rules:
            members = [(each["type"][0], each["ref"], each["role"]) for each in rule["members"]]
            writer.add_relation(
                osmium.osm.mutable.Relation(id=rule["id"], members=members, tags=rule["tags"])
            )
    return path


@pytest.mark.parametrize("name", ["city.json", "city.osm", "city.osm.gz", "city.osm.pbf"])
def test_ways_become_the_edges_that_a_taxi_may_drive(tmp_path, name):
    network = read_network(write(tmp_path / name), StreetSettings())
    edges = {(e["from_node"] - BIG, e["to_node"] - BIG): e for e in network.edges.rows(named=True)}
    two_way = {(4, 1), (1, 11), (2, 12), (3, 13), (4, 14)}
    assert set(edges) == {(1, 2), (2, 3), (3, 4)} | two_way | {(v, u) for u, v in two_way}
    assert edges[1, 2]["length_m"] == pytest.approx(279, abs=0.5)
    assert edges[1, 2]["travel_time_s"] == pytest.approx(27.9, abs=0.05)
    assert edges[2, 3]["travel_time_s"] is None
    assert network.nodes["name"][0] == "Bend Road & Elm Street"
    assert network.nodes.filter(snappable=False)["node_id"].to_list() == [BIG + 13]
    assert network.dropped == {"ways that are not drivable": 3}


@pytest.mark.parametrize("name", ["city.json", "city.osm", "city.osm.pbf"])
def test_merged_ways_keep_their_shape_their_ids_and_the_higher_class(tmp_path, name):
    ways = [([5, 1], {}), ([5, 2, 3], {"highway": "primary"}), ([3, 4], {}), ([3, 13], {})]
    edges = read_network(write(tmp_path / name, ways), StreetSettings()).edges
    for path, road_class, ids in [([1, 5, 2, 3], "primary", "1;2"), ([3, 4], "residential", "3")]:
        for nodes in (path, path[::-1]):
            edge = edges.filter(from_node=BIG + nodes[0], to_node=BIG + nodes[-1])
            points = [(-73.98 + PLACES[n][1] / 1000, 40.75 + PLACES[n][0] / 1000) for n in nodes]
            shape = shapely.from_wkb(edge["geometry"].item())
            assert shape.equals_exact(shapely.LineString(points), 1e-7)
            assert edge["road_class", "source_id"].row(0) == (road_class, ids)


@pytest.mark.parametrize("spell", [str, float])
def test_an_overpass_reply_may_spell_its_ids_otherwise(tmp_path, spell):
    file = write(tmp_path / "city.json")
    expected = read_network(file, StreetSettings())
    file.write_text(json.dumps(json.loads(file.read_text(), parse_int=spell)))
    assert read_network(file, StreetSettings()).edges.equals(expected.edges)


def test_an_overpass_node_without_a_place_is_left_out(tmp_path):
    file = write(tmp_path / "city.json")
    reply = json.loads(file.read_text())
    next(node for node in reply["elements"] if node["id"] == BIG + 11)["lat"] = float("nan")
    file.write_text(json.dumps(reply))
    assert BIG + 11 not in read_network(file, StreetSettings()).nodes["node_id"]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1251", "gbk"])
def test_graphml_in_its_declared_encoding(tmp_path, encoding):
    graph = nx.Graph([(1, 2, {"name": "Невский"})])
    graph.add_nodes_from((n, {"x": 30.3, "y": 59.9 + n / 1000}) for n in (1, 2))
    text = f"<?xml version='1.0' encoding='{encoding}'?>" + "".join(nx.generate_graphml(graph))
    (tmp_path / "city.graphml").write_bytes(text.encode(encoding))
    assert read_network(tmp_path, StreetSettings()).edges["name"].to_list() == ["Невский"] * 2


def test_undirected_and_projected_graphml(tmp_path):
    graph = nx.MultiGraph(crs="EPSG:32618")
    graph.add_nodes_from((n, {"x": 586000 + 100 * n, "y": 4511000 + n % 2}) for n in (1, 2, 3))
    graph.add_edge(1, 2, oneway=True, name="['B Street', 'A Street']", **{"from": 2, "to": 1})
    graph.add_edges_from([(2, 3), (1, 3)])
    nx.write_graphml(graph, tmp_path / "city.graphml")
    edges = read_network(tmp_path, StreetSettings()).edges
    assert edges["from_node", "to_node"].rows() == [(1, 3), (2, 1), (2, 3), (3, 1), (3, 2)]
    assert edges["name"][1] == "A Street / B Street"
    assert edges["length_m"][0] == pytest.approx(200, abs=1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("streets", "not a street network"),
        ('<osm version="0.6"><node id="1" lat="1"', "damaged"),
        ('<osm version="0.6"></osm>', "no drivable street"),
        ("<graphml><graph>", "damaged"),
        ('{"elements": [', "not a whole Overpass reply"),
        ('{"elements": [], "remark": "runtime error: Query timed out"}', "timed out"),
    ],
)
def test_faulty_files_are_refused(tmp_path, content, cause):
    (tmp_path / "city.xml").write_text(content)
    with pytest.raises(InputError, match=f"city.xml.*{cause}"):
        read_network(tmp_path / "city.xml", StreetSettings())
