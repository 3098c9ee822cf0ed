import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.errors import InputError
from taxi_aim.places.crossings import find_place
from taxi_aim.places.gazetteer import Edge, Gazetteer, Node
from taxi_aim.places.stretches import find_corridor, find_street
from taxi_aim.streets.spelling import name_key

# Metres to the east and north. Park Avenue is divided, and one of its sides has no name at 34th.
POINTS = {
    "6/42": (0, 600), "5/42": (300, 600), "Pw/42": (600, 600), "Pe/42": (620, 600),
    "6/38": (0, 300), "5/38": (300, 300), "Pw/38": (600, 300), "Pe/38": (620, 300),
    "6/34": (0, 0), "5/34": (300, 0), "Pw/34": (600, 0), "Pe/34": (620, 0),
    "bridge": (300, -100), "mews": (150, 450),
}  # fmt: skip
TWO_WAY = [
    ("West 42nd Street", "6/42 5/42"),
    ("East 42nd Street", "5/42 Pw/42 Pe/42"),
    ("West 34th Street", "6/34 5/34"),
    ("East 34th Street", "5/34 Pw/34 Pe/34"),
    ("Bread and Butter Lane", "6/38 5/38 Pw/38 Pe/38"),
    ("Bridge Road", "5/34 bridge"),
    ("Crescent Mews", "6/42 mews 6/38"),
]
ONE_WAY = [
    ("5th Avenue", "5/42 5/38 5/34"),
    ("6th Avenue", "6/34 6/38 6/42"),
    ("Park Avenue", "Pe/34 Pe/38 Pe/42"),
    ("Park Avenue", "Pw/42 Pw/38"),
    (None, "Pw/38 Pw/34"),
    ("East 5th Street / West 42nd Street", "mews 5/42"),
]
IDS = list(POINTS)


def town(named=True):
    nodes = [
        Node(100 + at, None, 40 + north / 111_195, -74 + east / 85_180, key != "bridge")
        for at, (key, (east, north)) in enumerate(POINTS.items())
    ]
    backwards = [(name, " ".join(way.split()[::-1])) for name, way in TWO_WAY]
    edges = []
    for name, way in [*TWO_WAY, *backwards, *ONE_WAY]:
        stops = [IDS.index(each) for each in way.split()]
        for tail, head in zip(stops, stops[1:], strict=False):  # noqa: RUF007
            length_m = nodes[tail].metres_to(nodes[head].lat, nodes[head].lon)
            edges.append(Edge(name if named else None, length_m, tail, head))
    return Gazetteer(nodes, edges)


TOWN = town()


def stops(way):
    return " ".join([IDS[TOWN.edges[way[0]].tail], *(IDS[TOWN.edges[each].head] for each in way)])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("5th Avenue & East 42nd Street", "5/42"),
        ("East 42nd Street & 5th Avenue", "5/42"),
        ("E 42nd St and Fifth Ave", "5/42"),
        ("w. 42 st @ 5 av", "5/42"),
        ("corner of Forty-Second Street at 5th", "5/42"),
        ("42, 6", "6/42"),
        ("42nd & Park", "Pw/42 Pe/42"),
        ("Park Ave / E 34th St", "Pw/34 Pe/34"),
        ("Bread and Butter Lane and 5th Ave", "5/38"),
        (101, "5/42"),
        ("node 101", "5/42"),
        ("40.0054, -73.9965", "5/42"),
        ("(40.0054 -73.9965)", "5/42"),
        ("40.0054° N, 73.9965° W", "5/42"),
        ("39.9991,-73.99648", "bridge"),
        ("39.9993,-73.99648", "5/34"),  # nearer to the bridge, where no trip can begin
    ],
)
def test_a_place_is_found_as_people_type_it(typed, meant):
    assert " ".join(IDS[node] for node in find_place(TOWN, typed)) == meant


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("42nd St & Fith Avenue", "No street is called 'Fith Avenue'. Did you mean '5th Avenue'"),
        ("42nd St & Prak Ave", "Did you mean 'Park Avenue'"),
        ("43rd St & 5th Ave", "No street is called '43rd St'"),
        ("E 42nd St & 6th Ave", "do not meet"),
        ("E 5th St & 5th Ave", "do not meet"),  # that edge is West 42nd Street at this end
        ("5th Ave & 5th Ave", "do not meet"),
        ("Crescent Mews & 6th Ave", r"meet in 2 places: .* 100 \(40.00540, -74.00000\); 104"),
        ("5th Ave", "is a street"),
        ("-73.9965, 40.0054", "latitude first: 40.0054, -73.9965"),
        ("40.1, -74", "10.5 km from the nearest"),
        (999, "No node has the id or name '999'"),
    ],
)
def test_a_place_that_is_mistyped_or_unclear_is_an_error(typed, message):
    with pytest.raises(InputError, match=message):
        find_place(TOWN, typed)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Fifth Ave", {"5th Avenue"}),
        ("34th St", {"East 34th Street", "West 34th Street"}),
        ("e 34", {"East 34th Street"}),
        ("W 42nd St", {"West 42nd Street", "East 5th Street / West 42nd Street"}),
        ("bread and butter", {"Bread and Butter Lane"}),
    ],
)
def test_a_street_has_all_its_edges(typed, names):
    expected = [at for at, edge in enumerate(TOWN.edges) if edge.name in names]

    assert find_street(TOWN, typed) == expected


@pytest.mark.parametrize(
    ("typed", "ways"),
    [
        ("5th Ave from 42nd St to 34th St", ["5/42 5/38 5/34"]),
        ("5th Ave from 34th St to 42nd St", ["5/42 5/38 5/34"]),
        ("5th between 42nd and Bread and Butter Lane", ["5/42 5/38"]),
        ("34th St from 6th Ave to Park", ["6/34 5/34 Pw/34", "Pw/34 5/34 6/34"]),
        ("Park Ave from 42nd to Bread and Butter", ["Pw/42 Pw/38", "Pe/38 Pe/42"]),
        ("5th Ave from 40.0054,-73.9965 to 109", ["5/42 5/38 5/34"]),
        ("from 34th & 6th to 34th & 5th", ["6/34 5/34"]),
    ],
)
def test_a_corridor_has_each_direction_that_can_be_driven(typed, ways):
    found = find_corridor(TOWN, typed)

    assert list(map(stops, found)) == ways
    assert find_street(TOWN, typed) == sorted(edge for way in found for edge in way)


@pytest.mark.parametrize(
    ("find", "typed", "message"),
    [
        (find_street, "5th", "could be '5th Avenue' or 'East 5th Street'"),
        (find_street, "Street", "No street is called"),
        (find_street, "5th Ave 42nd to 34th", "STREET from A to B"),
        (find_corridor, "5th Ave", "has no ends"),
        (find_corridor, "5th Ave from 42nd", "two ends"),
        (find_corridor, "5th Ave from 42nd to Park", "do not meet"),
        (find_corridor, "5th Ave from 42nd to 34th Stret", "Did you mean 'East 34th Street'"),
        (find_corridor, "5th Ave from E 42nd St to W 42nd St", "same intersection"),
        (find_corridor, "5th Ave from 100 to 108", "long detours"),
    ],
)
def test_a_street_that_is_mistyped_or_unclear_is_an_error(find, typed, message):
    with pytest.raises(InputError, match=message):
        find(TOWN, typed)


def test_a_network_without_names_takes_coordinates_and_says_so():
    unnamed = town(named=False)

    assert stops(find_corridor(unnamed, "from 40.0054,-73.9965 to 109")[0]) == "5/42 5/38 5/34"
    with pytest.raises(InputError, match="no street names: give a node_id, or coordinates"):
        find_place(unnamed, "42nd & 5th")
    with pytest.raises(InputError, match="from LAT,LON to LAT,LON"):
        find_street(unnamed, "5th Ave")


def test_names_of_nodes_serve_where_edges_have_none():
    nodes, edges = town(named=False).nodes, town(named=False).edges
    for at, name in enumerate(["Old Mill", "East 42nd Street & 5th Avenue", "Docks", "Docks"]):
        nodes[at] = nodes[at]._replace(name=name)
    network = Gazetteer(nodes, edges)

    assert (find_place(network, "old mill"), find_place(network, "5th Ave & E 42")) == ((0,), (1,))
    with pytest.raises(InputError, match="2 nodes are called 'Docks'"):
        find_place(network, "Docks")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("East42ndStreet", "E. 42 St"),
        ("Rue de l'Église", "rue de leglise"),
        ("明治通り", " 明治通り"),
    ],
)
def test_spellings_of_a_name_share_a_key(one, other):
    assert name_key(one) == name_key(other) != ""


WORDS = "5th 42nd park ave from to between and & , / 101 40.0054 -73.9965 ( e st".split()  # noqa: SIM905


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=8).map(" ".join))
def test_any_text_gives_a_place_or_a_message(typed):
    for find in (find_place, find_street, find_corridor):
        try:
            assert find(TOWN, typed)
        except InputError as error:
            assert str(error).endswith((".", "?"))  # noqa: PT017
