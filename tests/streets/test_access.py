"""One rule says where a taxi may drive, whatever form the streets come in."""

import json

import pytest

from taxi_aim.errors import InputError
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.access import blocks, closure, direction
from taxi_aim.streets.read import read_network
from tests.streets import block
from tests.streets.test_osm import BIG, write

FORMS = ["osm", "csv", "graphml", "geojson"]
BOTH = {(1, 5), (5, 1)}


def crossings(path, **settings):
    network = read_network(path, StreetSettings(**settings))
    return {pair for pair in block.pairs(network) if set(pair) <= block.PLACES.keys()}, network


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, "both"),
        *(({"highway": kind}, None) for kind in ("footway", "steps", "service", "track", "busway")),
        ({"highway": "busway", "psv": "yes"}, "both"),
        ({"highway": "busway", "access": "yes"}, None),
        ({"highway": "['residential', 'path']"}, None),
        ({"area": "yes"}, None),
        ({"access": "no", "psv": "yes"}, "both"),
        ({"psv": "no"}, None),
        ({"psv": "no", "taxi": "yes"}, "both"),
        ({"access": "no", "motor_vehicle": "destination"}, "both"),
        *(({"motor_vehicle": v}, None) for v in ("permit", "delivery", "agricultural;forestry")),
        ({"motor_vehicle": "delivery; destination"}, "both"),
        ({"access": "bus"}, None),
        ({"access": "['yes', 'private']"}, None),
        ({"oneway:motor_vehicle": "yes"}, "forward"),
        ({"oneway": "yes", "oneway:taxi": "no"}, "both"),
        ({"oneway": "yes", "oneway:psv": "no", "oneway:taxi": "-1"}, "backward"),
        ({"oneway": "yes", "oneway:bicycle": "no"}, "forward"),
        ({"oneway": "reversible"}, None),
        ({"oneway": "alternating"}, "both"),
        ({"motor_vehicle:forward": "no"}, "backward"),
        ({"oneway": "yes", "vehicle:forward": "no"}, None),
        ({"junction": "roundabout"}, "forward"),
        ({"highway": "motorway", "oneway": "no"}, "both"),
    ],
)
def test_the_tags_of_a_way(tags, expected):
    tags = {"highway": "residential"} | tags
    closed = closure(tags, own_classes=False)
    assert (None if closed else direction(tags) or "both") == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "jersey_barrier"}, True),
        ({"barrier": "bollard", "taxi": "yes"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "gate", "access": "no"}, True),
        ({"barrier": "gate", "locked": "yes"}, True),
        ({"barrier": "toll_booth"}, False),
        ({"barrier": "kerb", "kerb": "lowered"}, False),
        ({"highway": "crossing", "kerb": "raised"}, False),
    ],
)
def test_the_tags_of_a_node(tags, expected):
    assert blocks(tags) == expected


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_streets(tmp_path, form):
    extra = [
        (1, 5, {"highway": "steps"}),
        (3, 5, {"motor_vehicle": "delivery"}),
        (5, 9, {"oneway": "reversible"}),
        (5, 7, {"access": "no", "psv": "yes", "oneway:psv": "yes"}),
        (2, 4, {"oneway": "yes", "oneway:taxi": "no"}),
    ]
    found, network = crossings(block.write_tagged(tmp_path, form, extra))
    assert found == block.EDGES | {(5, 7), (2, 4), (4, 2)}
    assert [n for reason, n in network.dropped.items() if "not drivable" in reason] == [3]
    assert not network.account.warnings


@pytest.mark.parametrize("form", FORMS[:3])
def test_no_edge_leads_through_a_barrier_but_one_may_end_at_it(tmp_path, form):
    barriers = {5: {"barrier": "bollard"}, 101: {"barrier": "bollard"}, 2: {"barrier": "gate"}}
    network = read_network(block.write_tagged(tmp_path, form, (), barriers), StreetSettings())
    ends = set(network.nodes["node_id"])
    assert (5 in ends, 101 in ends) == (False, True)
    assert (1, 3) in block.pairs(network) or (1, 2) in block.pairs(network)


def test_a_barrier_in_an_overpass_reply_cuts_its_way(tmp_path):
    file = write(tmp_path / "city.json", [([1, 5, 2], {}), ([2, 3, 4, 1], {}), ([3, 13], {})])
    reply = json.loads(file.read_text())
    next(each for each in reply["elements"] if each["id"] == BIG + 5)["tags"] = {"barrier": "block"}
    file.write_text(json.dumps(reply))
    edges = read_network(file, StreetSettings()).edges["from_node", "to_node"].rows()
    assert {(u - BIG, v - BIG) for u, v in edges if u < v} == {(1, 3), (2, 3), (3, 13)}


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_setting_keeps_more_classes(tmp_path, form):
    path = block.write_tagged(tmp_path, form, [(1, 5, {"highway": "service"})])
    assert crossings(path)[0] == block.EDGES
    assert crossings(path, also_drivable=["service"])[0] == block.EDGES | BOTH


def test_a_busway_stays_only_in_a_table_that_was_sieved_for_cars(tmp_path):
    busway, footway = (1, 5, {"highway": "busway"}), (3, 5, {"highway": "footway"})
    found, network = crossings(block.write_tagged(tmp_path, "csv", [busway]))
    assert (found, "1 busways are kept" in network.notes[0]) == (block.EDGES | BOTH, True)
    assert crossings(block.write_tagged(tmp_path, "csv", [busway, footway]))[0] == block.EDGES


def with_diagonal(tables, column, street, diagonal, **settings):
    values = {way: f"{oneway},{street}" for way, oneway in block.ONEWAY.items()}
    edges = block.edges_csv(f"u,v,oneway,{column}", values, f"1,5,no,{diagonal}")
    return tables(edges, block.NODES, **settings)


@pytest.mark.parametrize(
    ("column", "street", "diagonal"),
    [
        ("allowed_uses", "auto;bike", "walk"),
        ("allowed_uses", "ALL", '"WALK, BIKE"'),
        ("allowed_uses", "", "bus"),
        ("modes", "tc", "wb"),
        ("modes", '"car,pt"', "pt"),
        ("facility_type", "ARTERIAL", "SIDEWALK"),
        ("link_type", "primary", "centroid_connector"),
        ("fclass", "tertiary", "track_grade2"),
        ("type", "residential", "footway"),
        ("car_allowed", "True", "False"),
        ("FeatureTyp", "0", "1"),
        ("highway,waterway", "primary,", ",canal"),
        ("highway,other_tags", "primary,", ","),
        ("other_tags", "", '"""lanes""=>""1"",""access""=>""private"""'),
    ],
)
def test_other_programs_columns_close_a_street(tables, column, street, diagonal):
    network = with_diagonal(tables, column, street, diagonal)
    assert (block.pairs(network), network.account.warnings) == (block.EDGES, [])


def test_gmns_says_what_its_groups_of_uses_and_its_units_are(tables, tmp_path):
    (tmp_path / "use_group.csv").write_text('use_group,uses\nslow,"walk, bike"\nfast,"slow, sov"\n')
    (tmp_path / "config.csv").write_text("dataset_name,long_length,speed\nx,kilometer,mph\n")
    network = with_diagonal(tables, "length,free_speed,allowed_uses", "0.223,25,fast", "0.3,3,slow")
    assert (block.pairs(network), network.account.warnings) == (block.EDGES, [])
    assert network.edges["travel_time_s"][0] == pytest.approx(223 / 11.176)


@pytest.mark.parametrize(
    ("column", "street", "diagonal"),
    [
        ("allowed_uses", "auto", "hovercraft"),
        ("access", "", "sometimes"),
        ("Access Code", "1", "7"),
        ("ped_only", "0", "1"),
        ("modes", "a", "w"),
        ("usage", "road", "pedestrian"),
        ("pedestrian", "0", "1"),
        ("barrier", "", "block"),
    ],
)
def test_a_rule_of_access_that_is_not_understood_is_named(tables, column, street, diagonal):
    network = with_diagonal(tables, column, street, diagonal)
    (warning,) = network.account.warnings
    assert (repr(column) in warning, repr(diagonal) in warning) == (True, True)
    assert block.pairs(network) == block.EDGES | BOTH
    assert not with_diagonal(
        tables, column, street, diagonal, ignore_columns=[column]
    ).account.warnings


@pytest.mark.parametrize(
    "column", ["taxi", "oneway:bicycle", "BIKE_TRAFDIR", "pre_dir", "reversed"]
)
def test_a_column_that_is_no_rule_for_taxis_is_left_alone(tables, column):
    network = with_diagonal(tables, column, "17", "0")
    assert (block.pairs(network), network.account.warnings) == (block.EDGES | BOTH, [])


def test_a_file_of_footways_alone_says_so(tables):
    with pytest.raises(InputError, match=r"no street that cars may use \(highway=footway\)"):
        tables("u,v,highway\n1,2,footway\n2,1,footway\n")


def test_classes_that_are_not_known_are_kept_and_named(tables):
    network = with_diagonal(tables, "road_class", "primary", "Fußweg")
    assert block.pairs(network) == block.EDGES | BOTH
    assert "taken as streets for cars: 'Fußweg'." in network.notes[0]
