"""Each format gives the graph that it means, or is refused by its name."""

import gzip
import io
import pickle
import string
import tarfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import hb_write, savemat

from taxi_aim.errors import InputError
from taxi_aim.formats.markdown import markdown_table
from taxi_aim.spectral._files.matlab_child import as_npz
from tests.spectral import test_graph_files

A = np.array([[0, 2, 0, 0], [0, 0, 0.5, 0], [3, 0, 0, 1], [0, 0, 0, 0]])
FRAME = pd.DataFrame(A, index=list("abcd"), columns=list("abcd"))
PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]

read = test_graph_files.read


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def tar(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return file.getvalue()


def gexf(edges, default="directed", version="http://gexf.net/1.3", more=""):
    nodes = "".join(f'<node id="{i}" label="{x}"/>' for i, x in enumerate("abcd", 1))
    return (
        f'<?xml version="1.0"?><gexf xmlns="{version}"><graph defaultedgetype="{default}">{more}'
        f"<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    )


def rows(graph):
    return graph.matrix.toarray().tolist()


def cases(names, table):
    return pytest.mark.parametrize(names, table, ids=range(len(table)))


ENTRIES = "1 2 2\n2 3 0.5\n3 1 3\n3 4 1\n"
KONECT = f"% asym posweighted\n% 4 4 4\n{ENTRIES}"
GEXF_EDGES = (
    '<edge source="1" target="2" weight="2"/><edge source="2" target="3" weight=".5"/>'
    '<edge source="3" target="1" weight="3"/><edge source="3" target="4"/>'
)
SPELLINGS = {
    "konect": (KONECT, "1234"),
    "konect with times": ("% asym positive\n" + ENTRIES.replace("\n", " 1262304000\n"), "1234"),
    "konect download": (tar({"a/out.a": KONECT, "a/meta.a": "name: a", "a/README.a": "a"}), "1234"),
    "suitesparse download": (
        tar({"a/a.mtx": f"4 4 4\n{ENTRIES}", "a/a_coord.mtx": "1 1 0"}),
        "1234",
    ),
    "pajek": (
        f'% web\r\n*VERTICES 4\r\n1 "x y" 0.1\r\n2 "x y"\r\n*Arcs\r\n{ENTRIES}*Edges',
        "1234",
    ),
    "pajek project": (
        (
            "*partition p\n*vertices 4\n1\n1\n2\n2\n\n*network n\n*vertices 4\n"
            f'*arcs :1 "eats"\n{ENTRIES}\n*vector v\n*vertices 4\n1\n2\n3\n4\n'
        ),
        "1234",
    ),
    "pajek matrix": ("*Vertices 4\n*Matrix\n0 2 0 0\n0 0 .5 0\n3 0 0 1\n0 0 0 0\n", "1234"),
    "pajek options": ("*Vertices 4\n*Arcs\n1 2 2 c Red\n2 3 .5\n3 1 3\n3 4 c Blue\n", "1234"),
    "gexf": (gexf(GEXF_EDGES), "1234"),
    "gexf 1.1": (gexf(GEXF_EDGES, version="http://www.gexf.net/1.1draft"), "1234"),
    "dl": (
        "DL\nN=4\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nDATA:\n"
        + FRAME.to_csv(sep=" ", header=False, index=False),
        "1234",
    ),
    "dl embedded": ("dl n=4 labels embedded\ndata:\n" + FRAME.to_csv(sep=" "), "abcd"),
    "dl edges": (f'dl n = 4, format = edgelist1\nlabels:\na,b,"c"\nd\ndata:\n{ENTRIES}', "abcd"),
    "dl labels": (
        "dl n=4 format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c .5\nc A 3\nc d\n",
        "abcd",
    ),
    "konect below a remark": (f"% from a colleague\n{KONECT}", "1234"),
    "no banner": (f"4 4 4\n{ENTRIES}", "1234"),
    "no banner, but a remark": (f"% four directed edges\n4 4 4\n{ENTRIES}", "1234"),
    "short banner": (f"%MatrixMarket matrix coordinate real general\n4 4 4\n{ENTRIES}", "1234"),
    "savetxt": (written(np.savetxt, A), "1234"),
    "savetxt header": (written(np.savetxt, A, delimiter=",", header="a,b,c,d"), "abcd"),
    "size on top": (b"4\n" + written(np.savetxt, A, fmt="%g"), "1234"),
    "empty cells": (",2,,\n,,0.5,\n3,,,1\n,,,\n", "1234"),
    "pandas": (FRAME.to_csv(), "abcd"),
    "title and corner": ("Flows, by hand\n\n" + FRAME.to_csv(index_label="from"), "abcd"),
    "other order": (FRAME[list("cadb")].to_csv(sep=";", decimal=","), "abcd"),
    "upper case": (FRAME.rename(columns=str.upper).to_csv(), "abcd"),
    "margins": (FRAME.assign(All=A.sum(1)).to_csv() + "All,3,2,0.5,1,6.5\n", "abcd"),
    "markdown": (markdown_table(["", *"abcd"], FRAME.itertuples()), "abcd"),
    "pivot": (FRAME.replace(0, np.nan).to_csv(), "abcd"),
    "columns only": (FRAME.to_csv(index=False), "abcd"),
    "rows only": (FRAME.to_csv(header=False), "abcd"),
    "default labels": (pd.DataFrame(A).to_csv(), "0123"),
    "default columns": (pd.DataFrame(A).to_csv(index=False), "0123"),
    "write.table": (FRAME.to_csv(sep=" ", index_label=False, quoting=2), "abcd"),
    "write.csv": (FRAME.set_axis(["V1", "V2", "V3", "V4"], axis=1).to_csv(quoting=2), "abcd"),
    "names of R": (
        pd.DataFrame(A, list("5678"), ["X5", "X6", "X7", "X8"]).iloc[:, ::-1].to_csv(),
        "5678",
    ),
    "npy": (written(np.save, A), "1234"),
    "savez": (written(np.savez, flows=A, xy=np.ones((4, 2)), names=np.array([{}])), "1234"),
    "adj_data": (
        written(
            np.savez,
            attr=np.eye(4),
            **{
                f"adj_{part}": getattr(sparse.csr_array(A), part)
                for part in ("data", "indices", "indptr", "shape")
            },
        ),
        "1234",
    ),
    **{
        kind: (written(sparse.save_npz, sparse.coo_array(A).asformat(kind)), "1234")
        for kind in ("csr", "csc", "coo", "dia", "bsr")
    },
    "matlab variables": (as_npz(written(savemat, {"file": A, "n": 4, "s": "x"})), "1234"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_format_gives_the_same_graph_and_its_weights_only_when_named(read, spelling):
    content, ids = SPELLINGS[spelling]
    plain, weighted = read(content), read(content, weight="weight")
    assert (plain.node_ids, rows(plain), rows(weighted)) == (
        tuple(ids),
        (A != 0).tolist(),
        A.tolist(),
    )
    assert "--weight" in " ".join(plain.notes)


def test_the_matrix_of_a_suitesparse_problem_is_found_in_its_struct(read):
    problem = {"name": "a/b", "A": sparse.csc_array(A), "aux": {"other": np.eye(4)}}
    graph = read(written(savemat, {"Problem": problem}, do_compression=True), weight="value")
    assert rows(graph) == A.tolist()
    assert "Problem.A was read" in graph.notes[0]


def test_a_matlab_file_that_crashes_its_reader_is_refused(read):
    content = bytearray(written(savemat, {"A": A}))
    content[content.index(b"\x09\0\0\0\x80\0\0\0")] = 14  # the type of the entries
    with pytest.raises(InputError, match=r"graph\.txt.*MATLAB file that is damaged"):
        read(bytes(content))


def test_the_weight_chooses_among_several_arrays(read):
    assert rows(read(written(np.savez, a1=A, a2=A.T), weight="a2")) == A.T.tolist()


@cases(
    "content",
    [
        "% sym unweighted\n% 2 3 3\n1 2\n2 3\n",
        "dl n=3 format=nodelist1\ndata:\n1 2\n2 1 3\n3 2\n",
        "*Vertices 3\n*Edgeslist\n2 1 3\n",
        "*Vertices 3\n*Edges\n1 2\n*Arcslist\n2 3\n3 2\n",
        '*vertices 3\n0 "a"\n1 "b"\n2 "c"\n*edges\n0 1\n1 2\n',
        "% sym positive\n% 5 3 3\n1 2 2\n2 3 3\n",
        "# This is an undirected, unweighted graph\n1 2\n2 3\n",
        "# Undirected graph: path.txt\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Source,Target,Type\n1,2,Undirected\n2,3,Directed\n3,2,Directed\n",
        "# a path\n3 4\n1 2\n2 1\n2 3\n3 2\n",
        "FALSE TRUE FALSE\nTRUE FALSE TRUE\nFALSE TRUE FALSE\n",
        "0 1 0\n1 0 1\n0 1 0\n",
    ],
)
def test_an_undirected_path_has_both_directions(read, content):
    assert rows(read(content)) == PATH


def test_gexf_edges_have_their_own_types_and_attributes(read):
    edges = (
        '<edge source="1" target="2"><attvalues><attvalue for="0" value="7"/></attvalues></edge>'
        '<edge source="2" target="3" type="directed"/><edge source="4" target="4"/>'
    )
    more = '<attributes class="edge"><attribute id="0" title="km"><default>5</default>'
    content = gexf(edges, "mutual", more=f"{more}</attribute></attributes>")
    graph = read(content, weight="km", node_key="label")
    assert graph.node_ids == tuple("abcd")
    assert rows(graph) == [[0, 7, 0, 0], [7, 0, 5, 0], [0, 0, 0, 0], [0, 0, 0, 5]]


def test_the_sides_of_a_bipartite_graph_stay_apart(read):
    konect = read("% bip unweighted\n% 2 1 2\n1 1\n1 2\n")
    pajek = read('*Vertices 3 1\n1 "a b"\n*Matrix\n1 1\n', node_key="label")
    assert (konect.node_ids, pajek.node_ids) == (("L1", "R1", "R2"), ("a b", "2", "3"))
    assert rows(konect) == rows(pajek) == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]


@cases(
    "content",
    [
        "% asym unweighted\n% 1 3 3\n1 2\n",
        "% one edge\n3 3 1\n1 2\n",
        "3;3;1\n1;2\n",
        "3 1\n0 1 5\n",
    ],
)
def test_declared_nodes_without_edges_are_kept(read, content):
    assert rows(read(content)) == [[0, 1, 0], [0, 0, 0], [0, 0, 0]]


@cases(
    ("content", "n_edges", "note"),
    [
        ("1 2\n2 1\n", 2, "--graph-format matrix"),
        ("1 2 3\n2 3 1\n3 1 2\n", 3, "--graph-format matrix"),
        ("a,b,km\n0,1,0.5\n1,2,2\n2,0,1\n", 3, "--graph-format matrix"),
        ("".join(f"{i} {i + 1} 1 7 1262304000\n" for i in range(5)), 5, "--graph-format matrix"),
        ("0 1 2\n1 2 1\n2 0 1\n0 2 1\n", 4, "columns 1 and 2"),
        ("from,to,km\n0,1,1\n1,0,1\n1,1,0\n", 3, ""),
        ("3 2\n1 2\n2 3\n", 3, "numbers of nodes and edges"),
        ("1 2\n2 3 1\n3 1\n", 3, "adjacency list"),
        ("# Directed graph (each unordered pair of nodes is saved once)\n1 2\n", 1, "one directed"),
        ("# 1\n1 2\n# 2\n2 1\n2 3\n", 3, ""),
        ("a|b\n", 1, ""),
        ("1 0\n", 1, ""),
        ("3 4\n2 3\n1 3\n\n", 3, ""),
        ("dl ml\nml ai\n", 2, ""),
        ("% symptoms and causes\n1 2\n", 1, ""),
        ("3 2\n2 2\n2 1\n", 3, ""),
        ("3 3 9\n1 2 4\n2 3 1\n3 1 1\n", 4, "numbers of nodes and edges"),
        ("1 2 1 0 1\n2 3 1 0 0\n3 4 1 0 0\n4 5 0 1 0\n5 1 1 1 1\n", 5, "--graph-format matrix"),
        ("ann,4,2,1\nbob,5,5,5\ncyd,1,3,2\n", 3, "--graph-format matrix"),
        ("# The roads are not directed\n1 2\n", 1, "one directed"),
    ],
)
def test_an_edge_list_that_resembles_another_format_stays_one(read, content, n_edges, note):
    graph = read(content)
    assert graph.matrix.sum() == n_edges
    assert note in " ".join(graph.notes)


def test_a_konect_comment_is_a_header_only_when_a_column_is_named(read):
    assert rows(read(f"% asym weighted\n% from to km\n{ENTRIES}", weight="km")) == A.tolist()
    assert rows(read(f"% asym weighted\n% by hand\n{ENTRIES}", weight="weight")) == A.tolist()


def test_a_small_laplacian_is_a_matrix(read):
    assert rows(read("2 -1 -1\n-1 2 -1\n-1 -1 2\n", weight="value")) == (3 * np.eye(3) - 1).tolist()


def test_only_the_last_ending_of_a_name_counts(read):
    assert rows(read("1 2\n", "city.dot.csv")) == [[0, 1], [0, 0]]
    with pytest.raises(InputError, match="is an adjacency list"):
        read(gzip.compress(b"1 2\n"), "city.adjlist.gz")


def test_labels_of_a_large_matrix_may_be_the_usual_names_of_ends(read):
    ring = np.roll(np.eye(26, dtype=int), 1, axis=1)
    content = pd.DataFrame(ring, columns=list(string.ascii_lowercase)).to_csv(index=False)
    assert rows(read(content)) == ring.tolist()


def test_the_format_overrules_what_a_file_looks_like(read):
    assert rows(read("2 1\n0 2\n", format="matrix", weight="value")) == [[2, 1], [0, 2]]
    assert rows(read("0 1 0\n0 0 1\n1 0 0\n", format="edges")) == [[1, 1], [1, 0]]
    assert rows(read("% sym\n1 2\n", format="edges")) == [[0, 1], [0, 0]]
    with pytest.raises(InputError, match="one of edges, matrix"):
        read("1 2\n", format="dot")


def from_networkx(write):
    return written(lambda file: write(nx.cycle_graph(5), file))


def harwell_boeing():
    hb_write(file := io.StringIO(), sparse.csc_array(A))
    return file.getvalue()


@cases(
    ("content", "cause"),
    [
        ("DL N=2 NM=2\nDATA:\n0 1\n1 0\n0 1\n1 0\n", "UCINET DL with the phrase 'nm 2'"),
        ("dl nr=2, nc=2\ndata:\n0 1\n1 0\n", "UCINET DL with the phrase 'nr 2 nc 2'"),
        ("dl n=2 format=lowerhalf\ndata:\n0\n1 0\n", "UCINET DL with .*lowerhalf"),
        ("dl n=2\nrow labels: a b\ncol labels: b a\ndata:\n0 1\n0 0\n", "UCINET DL with labels"),
        ("dl n=2\ndata:\n0 1\n1\n", "UCINET DL with 3 cells"),
        ("dl n=2 format=edgelist1\ndata:\n1 3\n", "'3' is none of the 2 nodes"),
        ("e 1 2\ne 2 3\n", "is DIMACS"),
        ("4 8\n2 3\n3 4\n4 1\n1 2\n", "is METIS"),
        ('node,neighbours\na,"b,c"\nb,c\nc,a\n', "is an adjacency list"),
        ("1\t[2, 3]\n2\t[3]\n", "is an adjacency list"),
        ("1 0 -1\n-1 1 0\n0 -1 1\n0 0 0\n", "4 rows and 3 columns"),
        (FRAME.assign(remark="fine").to_csv(index_label="node"), "Remove any totals and remarks"),
        ("c roads\np sp 2 1\na 1 2 7\n", "is DIMACS"),
        ("// roads\ndigraph\n{\na -> b\n}\n", "is DOT"),
        ("a -> b\nb -> c\n", "is a list of arrows"),
        ("(1, 2)\n(2, 3)\n", "is a list of tuples"),
        ("#header\nLEDA.GRAPH\nvoid\nvoid\n-1\n", "is LEDA"),
        ("1 mill\n2 ford\n#\n1 2\n", "is TGF"),
        ("nodedef>name VARCHAR,label VARCHAR\na,b\n", "is GDF"),
        ("# a\nb 1\nc 2\n# b\nc 3\n", "is LGL"),
        ('{"id":1,"outE":{}}\n', "is GraphSON"),
        ('<?xml version="1.0"?>\n<graph label="a"><node id="1"/></graph>', "is XGMML"),
        ("<NUMBER OF ZONES> 2\n1 2\n", "is a TNTP network"),
        (harwell_boeing(), "is Harwell-Boeing"),
        (from_networkx(nx.write_sparse6), "is graph6"),
        ("Dhc\n", "is graph6"),
        (from_networkx(nx.write_adjlist), "is an adjacency list"),
        (from_networkx(nx.write_multiline_adjlist), "is an adjacency list"),
        ("% path\n3 2\n2\n1 3\n2\n", "is METIS"),
        ("3 2 11\n9 2 1\n9 1 1 3 1\n9 2 1\n", "is METIS"),
        ("3 3\n2 3\n1 3\n1 2\n", "is METIS"),
        ("4 2\n1\n0 3\n\n1\n", "is METIS"),
        ("# Created by Octave 8\n# name: A\n0 1\n1 0\n", "is Octave"),
        ("0 1 3\n1 0 2\n2 1 3\n3 2 0\n", "is an adjacency list"),
        ("0 1 2 3\n1 2 3\n2\n3\n", "is an adjacency list"),
        ("0 1\n1 2\n2\n", "line 3: .*an adjacency list"),
        ("1: 2 3\n2: 3\n3:\n", "is an adjacency list"),
        ("1 2 3 4\n2 3\n3 4 1\n4 1\n", "an adjacency list"),
        ("a b c\nb c\nc\n", "an adjacency list"),
        (pickle.dumps(A), "is a Python pickle"),
        (written(np.save, np.array([{}])), "pickle, which is never loaded"),
        ("⛾ gt\x01\0".encode(), "graph-tool"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), r"7\.3 \(HDF5\)"),
        ("0 1 1\n1 0 0\n0 0 1\n1 1 0\n", "4 rows and 3 columns"),
        (",x,y,z\nann,1,0,1\nbob,0,1,1\n", "do not name the same nodes"),
        ("row_0,b,c,d\na,1,0,0\nb,0,1,0\nc,0,0,1\n", "do not name the same nodes"),
        ("0 1 0 0\n0 0 1 0\n1 0 0 1\n0 0\n", "rows differ in length"),
        (FRAME.to_csv().replace("3.0", "x"), "line 4: 'x'"),
        ("1 2 3 4 5\n2 3 1 1 2\n4 1 2 2 1\n5 3 1 2 2\n3 4 1 1 1\n", "matrix or edges"),
        (written(np.savez, a1=A, a2=A), "several square matrices: a1 .*a2"),
        (written(np.savez, A=A[:3], other=A), r"A \(3 × 4\)"),
        (written(np.save, A)[:-9], "NumPy"),
        (written(np.savez, data=[1], indices=[9], indptr=[0, 1, 1], shape=[2, 2]), "do not fit"),
        (written(np.savez, data=[1], row=[0], col=[1], shape=[10**11] * 2), "declares"),
        ("*Vertices 99999999999\n*Arcs\n1 2\n", "declares 99,999,999,999 nodes"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3: '3' is none of the 2 nodes"),
        ('*Vertices 2\n1 "a"\n', "without a network"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "needs 2 × 2 numbers"),
        ("% sym unweighted\n% 1 99999999999 99999999999\n1 2\n", "declares"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", "cut short"),
        ("4 4 9\n1 2\n2 3\n", "cut short"),
        (f"%%MatrixMarket matrix coordinate pattern general\n{10**11} {10**11} 0\n", "declares"),
        ("%%MatrixMarket matrix array real general\n999999 999999\n1\n", "more entries"),
        (gexf('<edge source="1" target="9"/>'), "'9', which is not among the nodes"),
        (gexf("")[:-9], "as GEXF"),
    ],
)
def test_what_is_not_read_is_named_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"graph\.txt.*{cause}"):
        read(content)
