"""The conventions in which tables give the direction of a street."""

import pytest

from taxi_aim.errors import InputError
from tests.streets import block


def town(tables, header, both, forward, backward, *more, **settings):
    values = {"both": both, "forward": forward, "backward": backward}
    return tables(block.edges_csv(header, values, *more), block.NODES, **settings)


@pytest.mark.parametrize(
    ("header", "both", "forward", "backward", "closed"),
    [
        ("a_node,b_node,direction", "0", "1", "-1", None),
        ("A,B,Dir", "0.0", "1.0", "-1.0", None),
        ("u,v,direction", "Two-way", "Forward", "Backward", None),
        ("NodeIDFrom,NodeIDTo,TrafDir", "T", "W", "A", "P"),
        ("NodeIDFrom,NodeIDTo,TrafDir", "T", "W", "A", ""),
        ("u,v,trafdir", "TW", "FT", "TF", "NV"),
        ("u,v,oneway", "B", "F", "T", None),
        ("u,v,ONEWAY", "", "FT", "TF", "N"),
        ("u,v,ONEWAY", "N", "FT", "TF", None),
        ("source,target,one_way,oneway", "2,NO", "1,YES", "-1,REVERSED", "3,REVERSIBLE"),
        ("source,target,gid,one_way", "7,2", "7,1", "7,-1", "7,3"),
        ("source,target,cost,reverse_cost", "5,5", "5,-5", "-1,5", "-1,-1"),
        ("source,target,cost,reverse_cost", "5,5", "5,1000000", "Infinity,5", None),
        ("source,target,cost,reverse_cost,oneway", "5,5,", "5,5,yes", "-1,5,yes", None),
        ("from_node_id,to_node_id,dir_flag", "0", "1", "-1", None),
        ("from_node_id,to_node_id,geometry_id,dir_flag", "7,0", "7,1", "7,-1", None),
    ],
)
def test_each_convention_gives_the_same_town(tables, header, both, forward, backward, closed):
    more = [] if closed is None else [f"1,5,{closed}"]
    network = town(tables, header, both, forward, backward, *more)
    assert (block.pairs(network), network.account.warnings) == (block.EDGES, [])


def listed(header, row):
    """Each street once, a one-way street in the direction of driving."""
    turned = [
        (v, u, "forward") if way == "backward" else (u, v, way) for u, v, way in block.STREETS
    ]
    return "\n".join([header, *(row(u, v, way == "forward") for u, v, way in turned)])


@pytest.mark.parametrize(
    "edges",
    [
        listed("u,v,oneway,from,to", lambda u, v, one: f"{min(u, v)},{max(u, v)},{one},{u},{v}"),
        listed("from_node_id,to_node_id,directed,dir_flag", lambda u, v, one: f"{u},{v},{one},-1"),
        listed("u,v,two_way", lambda u, v, one: f"{u},{v},{not one}"),
        listed("u,v,oneway,from,to", lambda u, v, one: f"{u},{v},{one},{v},{v}"),
    ],
    ids=["OSMnx undirected", "GMNS", "two_way", "other from and to"],
)
def test_a_table_whose_rows_run_as_the_traffic_does(tables, edges):
    network = tables(edges, block.NODES)
    assert (block.pairs(network), network.account.warnings) == (block.EDGES, [])


def test_lion_s_t_is_two_way_even_if_no_street_is_otherwise(tables):
    assert len(town(tables, "u,v,TrafDir", "T", "T", "T").edges) == 24


def test_each_direction_has_its_own_speed(tables):
    header = "a_node,b_node,direction,distance,speed_ab,speed_ba"
    edges = town(tables, header, "0,223,36,18", "1,223,36,", "-1,223,,72").edges
    seconds = {(u, v): s for u, v, s in edges["from_node", "to_node", "travel_time_s"].rows()}
    assert [seconds[pair] for pair in [(1, 2), (2, 1), (5, 4)]] == pytest.approx(
        [22.3, 44.6, 11.15]
    )


@pytest.mark.parametrize(
    ("column", "length", "settings", "seconds"),
    [
        ("speed", 732, {}, 19.96),
        ("speed", 223, {}, 32.11),
        ("maxspeed", 732, {}, 32.13),
        ("speed", 223, {"speed_unit": "mph"}, 19.95),
    ],
)
def test_speeds_beside_lengths_in_feet_are_miles_an_hour(tables, column, length, settings, seconds):
    values = (f"{oneway},{length},25" for oneway in block.ONEWAY.values())
    network = town(tables, f"u,v,oneway,length,{column}", *values, **settings)
    assert network.edges["travel_time_s"][0] == pytest.approx(seconds, abs=0.01)


def test_an_unknown_code_is_refused_and_following_the_advice_gives_the_right_town(tables):
    with pytest.raises(InputError, match=r"edges\.csv has the value '2' in 'oneway'.*oneway_codes"):
        town(tables, "u,v,oneway", "0", "1", "2")
    network = town(tables, "u,v,oneway", "0", "1", "2", oneway_codes={"2": "backward"})
    assert block.pairs(network) == block.EDGES


@pytest.mark.parametrize("column", ["direction", "TRAFFIC_DIR", "Fahrtrichtung", "one way code"])
def test_a_direction_that_is_not_understood_is_named_and_can_be_explained(tables, column):
    arguments = tables, f"u,v,{column}", "X", "Y2", "Z"
    first = town(*arguments).account.warnings[0]
    assert f"{column!r} has values that are not understood: 'X', 'Y2', 'Z'" in first
    codes = {"X": "both", "Y2": "forward", "Z": "backward"}
    second = town(*arguments, edge_columns={"oneway": column}, oneway_codes=codes)
    assert (block.pairs(second), second.account.warnings) == (block.EDGES, [])


def test_a_column_of_any_name_is_suspect_if_its_values_are_directions(tables):
    network = town(tables, "u,v,travelway", "B", "F", "T")
    assert "'travelway' has values that are not understood" in network.account.warnings[0]
    assert "So nearly all are one-way." in network.notes[0]


def test_two_columns_that_disagree_are_named(tables):
    (warning,) = town(tables, "u,v,oneway,dir", "no,0", "yes,1", "yes,-1").account.warnings
    assert "'oneway' and 'dir' give different directions in 2 rows" in warning


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ("u,v\n1,2\n2,3\n3,1\n3,4\n4,5\n5,6\n", "set two_way = true"),
        (
            "u,v,way\n1,2,FT\n2,3,FT\n3,1,TF\n3,4,B\n4,5,B\n5,6,B\n",
            "cause is that 'way' is not read",
        ),
        ("u,v,oneway\n1,2,no\n2,3,no\n3,4,yes\n4,5,yes\n5,6,no\n", "directions in 'oneway'"),
        ("u,v,oneway\n1,2,no\n2,3,no\n4,5,no\n7,8,no\n", "several towns"),
        ("u,v,oneway\n1,2,no\n2,3,no\n3,71,no\n3,72,no\n", "nodes that are not in the file"),
    ],
)
def test_a_small_largest_component_is_warned_of_with_its_likely_cause(tables, edges, cause):
    warning = tables(edges, block.NODES).account.warnings[-1]
    assert warning.startswith("Only 3 of")
    assert cause in warning
    assert ("two_way" in warning) == ("two_way" in cause)
