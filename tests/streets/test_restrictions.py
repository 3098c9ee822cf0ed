import pytest

from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.read import read_network
from tests.streets.test_osm import BIG, write

# Way 1 comes to node 1 from node 2, round the bend at 5. Ways 2 and 3 go on to 4 and to 11.
WAYS = [
    ([2, 5, 1], {}),
    ([1, 4], {}),
    ([1, 11], {}),
    ([2, 12], {}),
    ([13, 2, 3], {}),
    ([1, 20], {"highway": "footway"}),
]
INTO_4 = [("way", 1, "from"), ("node", 1, "via"), ("way", 2, "to")]
LEFT = {"type": "restriction", "restriction": "no_left_turn"}


def bans(path, *relations):
    network = read_network(write(path, WAYS, relations), StreetSettings())
    ends = [(a - BIG, b - BIG) for a, b in network.edges.select("from_node", "to_node").rows()]
    return {(*ends[a], ends[b][1]) for a, b in network.banned_turns.rows()}, network.notes


@pytest.mark.parametrize("name", ["city.json", "city.osm", "city.osm.gz", "city.osm.pbf"])
def test_a_restriction_bans_one_turn_between_merged_edges(tmp_path, name):
    assert bans(tmp_path / name, (LEFT, INTO_4)) == ({(2, 1, 4)}, ())


@pytest.mark.parametrize(
    ("tags", "banned"),
    [
        ({"restriction": "only_straight_on"}, {(2, 1, 11), (2, 1, 2)}),
        ({"restriction:motorcar": "no_left_turn"}, {(2, 1, 4)}),
        ({**LEFT, "except": "bus;bicycle"}, {(2, 1, 4)}),
        ({**LEFT, "except": "bus; taxi"}, set()),
        ({**LEFT, "except": "psv"}, set()),
        ({**LEFT, "restriction:taxi": "none"}, set()),
        ({"restriction:hgv": "no_left_turn"}, set()),
        ({**LEFT, "type": "restriction:hgv"}, set()),
        ({"restriction": "no_right_turn_on_red"}, set()),
        ({**LEFT, "type": "route"}, set()),
    ],
)
def test_only_what_binds_a_taxi_is_banned(tmp_path, tags, banned):
    assert bans(tmp_path / "city.json", ({"type": "restriction", **tags}, INTO_4)) == (banned, ())


@pytest.mark.parametrize(
    ("rule", "members", "banned"),
    [
        ("no_u_turn", [*INTO_4[:2], ("way", 1, "to")], {(2, 1, 2)}),
        ("no_entry", [("way", 3, "from"), *INTO_4], {(2, 1, 4), (11, 1, 4)}),
        # The only way on is not drivable, or not in the file. The street stays open.
        ("only_left_turn", [*INTO_4[:2], ("way", 6, "to")], set()),
        ("only_left_turn", [*INTO_4[:2], ("way", 77, "to")], set()),
        # Way 5 runs through the junction, so either half could be meant.
        ("no_left_turn", [("way", 5, "from"), ("node", 2, "via"), ("way", 4, "to")], set()),
        ("no_left_turn", INTO_4[::2], set()),
    ],
)
def test_odd_members_ban_no_more_than_they_say(tmp_path, rule, members, banned):
    assert bans(tmp_path / "city.json", ({**LEFT, "restriction": rule}, members))[0] == banned


def test_restrictions_that_cannot_be_followed_are_counted_in_a_note(tmp_path):
    banned, notes = bans(
        tmp_path / "city.json",
        ({"type": "restriction", "restriction:conditional": "no_left_turn @ (7:00-9:00)"}, INTO_4),
        ({**LEFT, "hour_on": "7"}, INTO_4),
        (LEFT, [("way", 4, "from"), ("way", 1, "via"), ("way", 2, "to")]),
    )
    assert banned == set()
    assert notes[0].endswith("are not used: 3.")
