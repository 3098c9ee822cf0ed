import bz2
import gzip

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import io, sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral import adjacency, read_graph
from tests.spectral.graphs import digraphs

EDGES = {("1", "2"): 1, ("2", "10"): 1, ("10", "1"): 1}


def edges_of(graph):
    entries, ids = graph.matrix.tocoo(), graph.node_ids
    return {(ids[i], ids[j]): v for i, j, v in zip(*entries.coords, entries.data, strict=True)}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(tmp_path / name, **options)

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        "# Nodes: 3, Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t10\n10\t1\n",
        "% asym\n 1   2\n\n2 10 \n10 1\n1 2\n",
        "1 2 {}\n2 10 {'weight': 3, 'lanes': 2}\n10 1 {}\n",
        "Target;Source\r\n2;1\r\n10;2\r\n1;10\r\n;\r\n",
        'Roads, by hand\n\nid,name,from,to\n1,"a, b",1,2\n2,c,2,10\n3,d,10,1\n',
        "sender,receiver\r1,2.0\r2,10.0\r10,1.0",
        "#made by hand, once\nfrom,to\n1.000e+00,2\n2,1e+01\n10,1\n",
        ",a,b\n0,1,2\n1,2,10\n2,10,1\n",
        "101,1,2\n102,2,10\n103,10,1\n",
        "1,2\n2,10\n10,1\n".encode("utf-8-sig"),
        "1\t2\n2\t10\n10\t1\n".encode("utf-16"),
        gzip.compress(b"1 2\n2 10\n10 1\n"),
        bz2.compress(b"1 2\n2 10\n10 1\n"),
    ],
    ids=range(13),
)
def test_every_spelling_of_an_edge_list_is_the_same_graph(read, content):
    graph = read(content)
    assert graph.node_ids == ("1", "2", "10")
    assert edges_of(graph) == EDGES


def test_ids_stay_text(read):
    graph = read('from,to\n007,7\nNA,1e3\n"Main St, North",#tag\n#tag,Zoë\n'.encode("cp1252"))
    assert set(graph.node_ids) == {"007", "7", "NA", "1e3", "Main St, North", "#tag", "Zoë"}
    assert graph.matrix.nnz == 4
    assert "Windows-1252" in graph.notes[0]


def test_a_stray_byte_does_not_garble_the_rest_of_a_file(read):
    assert read("Zoë,b\n".encode() + b"b,caf\xe9\n").node_ids == ("Zoë", "b", "café")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("1,2\n2,3\n3,NaN\n1,NaN\n", "line 3: 'NaN' was read as a node"),
        ("07,2\n2,7\n", "'07' and '7' are two nodes"),
        ('graph [ node [ id 0 label "1" ] node [ id 1 label "0" ] ]', "--node-key label"),
    ],
)
def test_doubtful_ids_are_pointed_out(read, content, note):
    assert note in read(content).notes[0]


def test_a_first_row_of_text_ids_is_an_edge(read):
    assert edges_of(read("a b 2\nc d 3\n", weight="3")) == {("a", "b"): 2, ("c", "d"): 3}
    assert edges_of(read("u v\nv w\n")) == {("u", "v"): 1, ("v", "w"): 1}


def test_a_row_that_may_be_a_header_is_pointed_out_and_can_be_named(read):
    content = "caller,callee\nmain,parse\nparse,lex\n"
    assert "may be a header" in read(content).notes[0]
    assert read(content, columns=("caller", "callee")).node_ids == ("lex", "main", "parse")


def test_weights_count_only_when_named_and_then_add_up(read):
    content = "src;dst;km\n1;2;0,5\n1;2;1,25\n2;1;3\n"
    assert edges_of(read(content)) == {("1", "2"): 1, ("2", "1"): 1}
    assert edges_of(read(content, weight="km")) == {("1", "2"): 1.75, ("2", "1"): 3}


@given(A=digraphs)
def test_files_written_by_other_libraries_come_back_as_their_matrix(tmp_path_factory, A):
    folder, weighted = tmp_path_factory.mktemp("graphs"), 2.5 * A
    network = nx.from_numpy_array(weighted, create_using=nx.DiGraph)
    nx.write_gml(network, folder / "g.gml")
    nx.write_graphml(network, folder / "g.graphml")
    io.mmwrite(folder / "g.mtx", sparse.coo_array(weighted))
    for path in folder.iterdir():
        assert np.array_equal(read_graph(path).matrix.toarray(), A)
        assert np.array_equal(read_graph(path, weight="weight").matrix.toarray(), weighted)


def test_an_undirected_file_has_both_directions_and_labels_can_key_it(read):
    content = 'graph [ node [ id 5 label "Zoë" ] node [ id 7 label "a &amp; b" ]\n'
    content += "edge [ source 5 target 7 ] edge [ source 7 target 5 ] ]"
    assert edges_of(read(content)) == {("5", "7"): 1, ("7", "5"): 1}
    assert read(content, node_key="label").node_ids == ("Zoë", "a & b")


def test_an_osmnx_export_is_read_with_its_lengths(reference_data):
    path = reference_data / "streets" / "osm" / "small_manhattan.graphml"
    lengths = [float(length) for *_, length in nx.read_graphml(path).edges(data="length")]
    assert read_graph(path, weight="length").matrix.sum() == pytest.approx(sum(lengths))


def test_the_giant_component_and_self_loops(read):
    graph = read("1 2\n2 1\n2 3\n3 3\n8 9\n")
    assert graph.giant("weak").node_ids == ("1", "2", "3")
    assert graph.giant("strong").node_ids == ("1", "2")
    assert (graph.matrix.nnz, graph.without_self_loops().matrix.nnz) == (5, 4)


def test_an_undirected_graph_object_is_symmetric_and_counts_a_loop_once():
    assert adjacency(nx.Graph([(0, 1), (1, 1)])).toarray().tolist() == [[0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "no rows"),
        ("from,to\n", {}, "no edges"),
        ("1\n2\n", {}, "source and a target"),
        ("1,2\n2,3\n3\n", {}, "line 3: there is no node id"),
        ("from,to\n1,2\n", {"weight": "km"}, "no column 'km'"),
        ("1 2 3\n2 1 nan\n", {"weight": "3"}, "line 2: 'nan'"),
        ("1\t2\t1,500\n", {"weight": "3"}, "decimal mark or a thousands separator"),
        ("graph [ node [ id 1", {}, "as GML"),
        ("<graphml><graph>", {}, "as GraphML"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 1 1\n", {}, "square"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", {}, "Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 nan\n", {}, "NaN"),
        ('{"nodes": [1, 2]}', {}, "is JSON"),
        (b"\x89PNG\x00\x01\x02", {}, "not a text file"),
        (gzip.compress(b"1 2\n")[:-5], {}, "cannot be read"),
    ],
    ids=range(15),
)
def test_a_bad_file_is_named_with_the_cause(read, content, options, cause):
    with pytest.raises(InputError, match=rf"graph\.txt.*{cause}"):
        read(content, **options)
