import gzip
import random

import polars as pl
import pytest

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import network_files, read_network

RING = [(1, 2), (2, 3), (3, 4), (4, 1)]
PLACES = ["40.750,-73.98000", "40.750,-73.97868", "40.751,-73.97868", "40.751,-73.98000"]


def ring(header="u,v", value=""):
    return header + "\n" + "".join(f"{u},{v}{value}\n" for u, v in RING)


def pairs(network):
    return network.edges["from_node", "to_node"].rows()


@pytest.mark.parametrize(
    "edges",
    [
        ring("source,target"),
        ring("From Node ID,To Node ID"),
        ring(""),
        "1,1,2\n2,2,3\n3,3,4\n4,4,1\n",
        "1 2\n2  3\n3 4\n4 1\n",
        ring("", ",111.2"),
        "a;1;2\nb;2;3\nc;3;4\nd;4;1".replace("a;", "id;u;v\na;"),
    ],
)
def test_the_ends_are_found_with_or_without_a_header(tables, edges):
    network = tables(edges)
    assert pairs(network) == RING
    assert network.edges["length_m"].to_list() == pytest.approx([111.2] * 4, abs=0.1)


@pytest.mark.parametrize("header", ["", "x,y"])
def test_longitude_may_come_first(tables, header):
    rows = (f"{at},{','.join(place.split(',')[::-1])}" for at, place in enumerate(PLACES, 1))
    nodes = "\n".join([header and f"osmid,{header}", *rows])
    assert tables(ring(), nodes).nodes["lat", "lon"].row(0) == (40.75, -73.98)


@pytest.mark.parametrize(
    ("name", "value", "metres"),
    [
        ("length", 120, 120),
        ("length", 0.12, 120),
        ("length", 400, 121.92),
        ("length_km", 2, 2000),
        ("length", 0, 0),
        ("length", 5000, 5000),
    ],
)
def test_the_unit_of_lengths(tables, name, value, metres):
    assert tables(ring(f"u,v,{name}", f",{value}")).edges["length_m"][0] == pytest.approx(metres)


@pytest.mark.parametrize(
    ("name", "value", "seconds"),
    [
        ("travel_time", 9, 9),
        ("travel_time", 0.25, 15),
        ("speed_kph", 36, 12),
        ("maxspeed", "25 mph", 10.737),
        ("maxspeed", "\"['30', '42']\"", 12),
        ("maxspeed", "signals", None),
    ],
)
def test_travel_times_come_from_times_or_speeds(tables, name, value, seconds):
    edges = tables(ring(f"u,v,length,{name}", f",120,{value}")).edges
    assert edges["travel_time_s"][0] == pytest.approx(seconds, abs=0.001)


@pytest.mark.parametrize(
    ("name", "value", "field", "expected"),
    [
        ("length_m", "111,500", "length_m", 111.5),
        ("length_ft", "365,000", "length_m", 111.252),
        ("travel_time", "12,500", "travel_time_s", 12.5),
    ],
)
def test_the_streets_settle_a_comma_before_three_digits(tables, name, value, field, expected):
    network = tables(ring(f"u,v,{name}", f',"{value}"'))
    assert network.edges[field][0] == pytest.approx(expected)
    assert "only that size is plausible" in " ".join(network.notes)


def test_a_length_that_fits_in_neither_reading_is_refused(tables):
    with pytest.raises(InputError, match=r"edges\.csv, line 2: '1,500' in 'length_m'"):
        tables(ring("u,v,length_m", ',"1,500"'))


def test_degrees_have_no_thousands_mark(tables):
    network = tables("u,v\n1,2\n2,1\n", "id\tlat\tlon\n1\t40,999\t-73,999\n2\t41\t-74\n")
    assert network.nodes["lat", "lon"].row(0) == (40.999, -73.999)


def test_a_stray_quote_swallows_no_row(tables):
    assert pairs(tables('u,v,name\n1,2,"Elm\n2,3,Oak\n3,4,Ash\n4,1,Fir\n')) == RING


def test_code_pages_odd_spaces_and_grouped_ids(tables):
    nodes = "id,lat,lon\n4242001,40.75,-73.98\n4242002,40.751,-73.98\n"
    edges = 'u,v,oneway,name\n"4,242,001",4242002.0,no,Невский\u00a0проспект\n'.encode("cp1251")
    assert "Windows-1252" in " ".join(tables(edges, nodes).notes)
    assert tables(edges, nodes, encoding="cp1251").edges["name"][0] == "Невский проспект"
    stray = ring("u,v,name,note", ",Café,x").encode().replace(b"x", b"\xe9", 1)
    assert set(tables(stray).edges["name"]) == {"Café"}


def test_directions(tables):
    edges = "u,v,oneway,junction\n1,2,yes,\n3,2,-1,\n3,4,,roundabout\n4,1,no,\n"
    assert pairs(tables(edges)) == [(1, 2), (1, 4), (2, 3), (3, 4), (4, 1)]


def test_a_two_way_street_listed_both_ways_is_not_doubled(tables):
    network = tables("u,v,oneway,length\n1,2,False,120\n2,1,False,125\n")
    assert network.edges["length_m"].to_list() == [120, 125]
    assert "parallel edges" not in network.dropped


def test_streets_listed_once_need_the_setting(tables):
    with pytest.raises(InputError, match="two_way"):
        tables("u,v\n1,2\n2,3\n")
    assert pairs(tables("u,v\n1,2\n2,3\n", two_way=True)) == [(1, 2), (2, 1), (2, 3), (3, 2)]


def test_the_reduction_is_reported_and_does_not_depend_on_order(tables):
    rows = [
        "1,2,130,Long",
        "1,2,115,Short",
        "1,2,115,Also",
        "2,3,0,",
        "3,1,160,",
        "3,3,9,",
        "3,4,111,",
        "3,9,1,",
    ]
    networks = [
        tables("\n".join(["u,v,length,name", *random.Random(seed).sample(rows, 8)]))
        for seed in range(4)
    ]
    assert networks[0].edges["edge_id", "source", "target", "length_m", "name"].rows() == [
        (0, 0, 1, 115, "Also"),
        (1, 1, 2, 0, None),
        (2, 2, 0, 160, None),
    ]
    assert networks[0].dropped == {
        "edges to unknown nodes": 1,
        "self-loops": 1,
        "parallel edges": 2,
        "nodes outside the largest strong component": 1,
        "edges outside the largest strong component": 1,
    }
    assert all(
        n.edges.equals(networks[0].edges) and n.nodes.equals(networks[0].nodes) for n in networks
    )


@pytest.mark.parametrize(
    "ids", [[2**62 + n for n in range(4)], ["007", "07", "7", "a'b"], [-3, 2, 10, 11]]
)
def test_ids_are_kept_exactly(tables, ids):
    nodes = "id,lat,lon\n" + "".join(f"{i},{place}\n" for i, place in zip(ids, PLACES, strict=True))
    network = tables("u,v\n" + "".join(f"{ids[u - 1]},{ids[v - 1]}\n" for u, v in RING), nodes)
    assert network.nodes["node_id"].to_list() == network.edges["from_node"].to_list() == ids


@pytest.mark.parametrize(
    ("name", "street", "other"),
    [
        ("highway", "primary", "motorway_link"),
        ("bridge", "", "yes"),
        ("tunnel", "building_passage", "yes"),
        ("name", "BridgeStreet", "BrooklynBridge"),
    ],
)
def test_no_trip_begins_where_only_bridges_tunnels_and_motorways_meet(tables, name, street, other):
    edges = f"u,v,{name}\n1,2,{street}\n2,3,{other}\n3,4,{other}\n4,1,{street}\n"
    assert tables(edges).nodes["snappable"].to_list() == [True, True, False, True]


def test_nodes_are_named_by_their_streets(tables):
    edges = "u,v,name\n1,2,East34thStreet\n2,3,5thAvenue\n3,4,FDRDrive\n4,1,\n"
    names = [
        "East 34th Street",
        "5th Avenue & East 34th Street",
        "5th Avenue & FDR Drive",
        "FDR Drive",
    ]
    assert tables(edges).nodes["name"].to_list() == names


@pytest.mark.parametrize("seed", range(20))
def test_any_form_of_the_tables_reads_the_same(tables, seed):
    rng = random.Random(seed)

    def saved(text):
        header, *rows = text.splitlines()
        lines = [rng.choice([str, str.upper])(header), *rng.sample(rows, len(rows))]
        if rng.random() < 0.3:
            lines = [f"{at - 1 if at else ''},{line}" for at, line in enumerate(lines)]
        lines.insert(rng.randrange(2, len(lines)), rng.choice(["", lines[0]]))
        text = rng.choice(["", "Streets\n\n"]) + "\n".join(lines)
        text = text.replace(",", mark := rng.choice(",;\t"))
        text = text.replace(".", ",") if mark == ";" else text
        content = text.replace("\n", rng.choice(["\n", "\r\n", "\r", "\r\r\n"])).encode(
            rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        )
        return rng.choice([bytes, gzip.compress])(content)

    nodes = "id,lat,lon\n" + "".join(f"{at},{place}\n" for at, place in enumerate(PLACES, 1))
    edges = ring("u,v,length,name", ",112.25,Rue du Café")
    expected, network = tables(edges, nodes), tables(saved(edges), saved(nodes))
    assert network.nodes.equals(expected.nodes)
    assert network.edges.equals(expected.edges)


def test_projected_nodes_need_their_projection(tables):
    nodes = "id,x,y\n1,586000,4511000\n2,586100,4511000\n"
    with pytest.raises(InputError, match="crs"):
        tables("u,v\n1,2\n2,1\n", nodes)
    network = tables("u,v\n1,2\n2,1\n", nodes, crs="EPSG:32618")
    assert network.nodes["lat", "lon"].row(0) == pytest.approx((40.745, -73.981), abs=0.002)
    assert network.edges["length_m"][0] == pytest.approx(100, abs=0.5)


def test_other_names_can_be_mapped(tables):
    with pytest.raises(InputError, match="edge_columns"):
        tables(ring("von,nach,dauer", ",7"))
    network = tables(
        ring("von,nach,dauer", ",7"),
        edge_columns={"source": "von", "target": 2, "travel_time": "dauer"},
    )
    assert (pairs(network), network.edges["travel_time_s"][0]) == (RING, 7)


@pytest.mark.parametrize(
    ("edges", "nodes", "cause"),
    [
        ("", "id,lat,lon\n1,40.7,-73.9\n", r"edges\.csv is empty"),
        ("u,v\n", "id,lat,lon\n1,40.7,-73.9\n", r"edges\.csv is empty"),
        ("u,v\n7,8\n", "id,lat,lon\n1,40.7,-73.9\n", "do not refer to the nodes"),
        ("u,v\n1,1\n", "id,name\n1,a\n", "no columns of coordinates"),
        ("u,v\n1,1\n", "id,lat,lon\n1,40.7,-73.9\n1,40.8,-73.9\n", "two different places"),
        ("u,v,oneway\n1,1,maybe\n", "id,lat,lon\n1,40.7,-73.9\n", "maybe"),
    ],
)
def test_faulty_tables_are_refused(tables, edges, nodes, cause):
    with pytest.raises(InputError, match=cause):
        tables(edges, nodes)


def test_the_tables_are_found_from_the_folder_or_from_either(tables, tmp_path):
    expected = tables(ring())
    files = [tmp_path / "city_nodes.parquet", tmp_path / "street_edges.csv"]
    pl.read_csv(tmp_path / "nodes.csv").write_parquet(files[0])
    (tmp_path / "nodes.csv").unlink()
    (tmp_path / "edges.csv").rename(files[1])
    assert network_files(tmp_path) == network_files(files[1]) == files
    assert read_network(tmp_path, StreetSettings()).edges.equals(expected.edges)
    files[0].unlink()
    with pytest.raises(InputError, match="no nodes table"):
        read_network(tmp_path, StreetSettings())
    with pytest.raises(InputError, match="does not exist"):
        network_files(files[0])
