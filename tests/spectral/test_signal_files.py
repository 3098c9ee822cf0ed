import pytest

from taxi_aim.errors import InputError
from taxi_aim.spectral import read_graph, read_signals


@pytest.fixture
def read(tmp_path):
    (tmp_path / "graph.txt").write_text("1 2\n2 10\n10 1\n10 99\n")
    graph = read_graph(tmp_path / "graph.txt").giant("strong")

    def write_and_read(content, **options):
        (tmp_path / "signal.csv").write_text(content, encoding="utf-8")
        return read_signals(tmp_path / "signal.csv", graph, **options)

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        "10 -3\n1 0.5\n2 1200\n",
        "\ufeffnode,value\n1,.5\n2,1.2e3\n10,−3\n99,\n",
        "Knoten;Wert\n1;0,5\n2;1.200,0\n10;-3\n",
        'id,value\n1,0.5\n2,"1,200"\n10,-3\n',
        ",trips,node_id,name\n0,0.5,1.0,a\n1,1200,2.0,b\n2,-3,10.0,c\n",
        "Counts\n\nid\tvalue\n1\t0.5\n2\t1 200\n10\t-3\n",
    ],
    ids=range(6),
)
def test_values_land_on_their_nodes_however_they_are_written(read, content):
    assert read(content).values.tolist() == [[0.5], [1200], [-3]]


def test_each_column_is_a_signal_and_can_be_chosen(read):
    content = "node,2010,2011\n1,1,4\n2,2,5\n10,3,6\n"
    assert read(content).names == ("2010", "2011")
    assert read(content, names=["2011"]).values.tolist() == [[4], [5], [6]]


def test_nodes_without_a_row_take_the_value_given_for_them(read):
    assert read("2,7\n", fill=0).values.tolist() == [[0], [7], [0]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("2,7\n", "no row for 2 of the graph's 3 nodes.*--fill"),
        ("5,1\n1,1\n2,1\n10,1\n", "line 1: the graph has no node '5'"),
        ("1,1\n2,1\n10,1\n1,2\n", "line 4: node '1' already has a row on line 1"),
        ("1,NaN\n2,1\n10,1\n", "line 1: 'NaN'"),
        ("id,v\n1,0,5\n2,1\n10,1\n", "line 2: has 3 cells"),
        ("0.5\n1\n2\n", "a node id and then a value"),
    ],
)
def test_a_bad_signal_file_is_named_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"signal\.csv.*{cause}"):
        read(content)
