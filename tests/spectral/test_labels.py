"""Labelled input is aligned by its labels, or refused."""

from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from taxi_aim import spectral
from taxi_aim.errors import InputError
from taxi_aim.spectral import SpectralWarning, adjacency, decompose, jordan_form
from tests.spectral.graphs import cycle
from tests.spectral.weighted import form_of, path

pytestmark = pytest.mark.filterwarnings("error")

EDGES = [("mill", "ford"), ("ford", "quay"), ("quay", "mill"), ("quay", "weir"), ("weir", "dam")]
NODES = ["mill", "ford", "quay", "weir", "dam"]
FRAME = nx.to_pandas_adjacency(nx.DiGraph(EDGES))
SERIES = pd.Series([4.0, 1, 7, 2, 3], NODES)
XY = pd.DataFrame(1000 * np.arange(10.0).reshape(5, 2), NODES)


def test_the_columns_of_a_frame_follow_its_rows():
    assert_array_equal(adjacency(FRAME[sorted(NODES)]).toarray(), FRAME)


@pytest.mark.parametrize("nodes", [list("abcd"), [0, 1, 2, 3], [1, 2, 3, 4]])
def test_a_crosstab_has_the_nodes_of_both_its_axes(nodes):
    table = pd.crosstab(pd.Series(nodes[:-1]), pd.Series(nodes[1:]))
    assert form_of(jordan_form(table)) == [(0, [1, 2, 3, 4])]
    assert decompose(table).node_ids == tuple(nodes)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(path(3)),
        pd.DataFrame(path(3), columns=["W", "matrix", "node_ids"]),
        pd.DataFrame(path(3), index=[7, 8, 9]),
        pd.DataFrame(path(3), index=[7, 8, 9], columns=["7", "8", "9"])[["9", "7", "8"]],
        pd.DataFrame(path(3))[[2, 0, 1]],
    ],
)
def test_frames_as_files_and_constructors_give_them_are_the_same_path(frame):
    assert_array_equal(adjacency(frame).toarray(), path(3))


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [("ab", "xy", "no label in common"), ("aa", "ab", "label 'a' twice")],
)
def test_a_frame_that_cannot_be_aligned_is_refused(rows, columns, message):
    with pytest.raises(InputError, match=message):
        adjacency(pd.DataFrame(np.eye(2), list(rows), list(columns)))


@pytest.mark.parametrize(
    "graph", [FRAME, nx.DiGraph(EDGES), igraph.Graph.TupleList(EDGES, directed=True)]
)
def test_a_series_in_any_order_is_the_same_signal(graph, tmp_path):
    d, plain, shuffled = decompose(graph), SERIES.to_numpy(), SERIES.sort_values()
    bands, tiled = spectral.find_bands(d), spectral.find_tiled_bands(graph, XY[::-1])
    for each in (d, bands, tiled):
        each.save(tmp_path)
    loaded = spectral.load_decomposition(tmp_path)
    hotspots = spectral.find_hotspots(bands, plain, XY.to_numpy())
    for use in (
        d.energy,
        d.transform,
        lambda s: d.project(s, 0),
        lambda s: d.low_pass(s, 1),
        loaded.energy,
        decompose(d, "jordan").energy,
        bands.energy,
        spectral.load_bands(tmp_path, loaded).energy,
        spectral.load_tiled_bands(tmp_path).energy,
        spectral.compute_missing(graph).shift,
        spectral.compute_missing(d).decomposition.energy,
        spectral.filter_bank(graph).apply,
        lambda s: spectral.total_variation(graph, s),
        lambda s: [h.node for h in spectral.find_hotspots(bands, s, XY[::-1])],
        lambda s: spectral.hotspot_stability(bands, [s, s], XY[::-1], hotspots),
    ):
        assert_allclose(use(shuffled), use(plain), atol=1e-12)
    assert_allclose(d.energy(shuffled.to_frame())[:, 0], d.energy(plain))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([*NODES[:4], "lock"], "no value for 1 of the graph's nodes, such as 'dam'"),
        ([*NODES, "lock"], "no nodes, such as 'lock'"),
        ([*NODES[:4], "mill"], "label 'mill' twice"),
    ],
)
def test_a_series_with_other_labels_is_refused(labels, message):
    with pytest.raises(InputError, match=message):
        decompose(FRAME).energy(pd.Series(1.0, labels))


def test_without_labels_on_one_side_positions_count():
    labelled, bare, plain = decompose(FRAME), decompose(FRAME.to_numpy()), SERIES.to_numpy()
    assert_allclose(labelled.energy(pd.Series(plain)), bare.energy(plain))
    assert_allclose(bare.energy(pd.Series(plain).sort_values()), bare.energy(plain))
    with pytest.warns(SpectralWarning, match="has labels, but the graph has none"):
        assert_allclose(bare.energy(SERIES), bare.energy(plain))


def test_a_graph_from_a_file_is_accepted_and_its_ids_match_numbers(tmp_path):
    (file := tmp_path / "ring.csv").write_text("from,to\n10,2\n2,3\n3,10\n3,4\n")
    graph = spectral.read_graph(file)
    s = pd.Series([1.0, 2, 5, 9], [4, 3, 10, 2])
    expected = decompose(graph.matrix).energy(s[list(map(int, graph.node_ids))].to_numpy())
    assert_allclose(decompose(graph).energy(s), expected)


def test_a_graph_of_pygsp_gives_its_weights():
    assert_array_equal(
        adjacency(SimpleNamespace(W=sparse.lil_matrix(cycle(4)))).toarray(), cycle(4)
    )


def test_equivalence_matches_nodes_by_their_labels():
    assert spectral.g_equivalent(FRAME, FRAME.loc[NODES[::-1]])
    with pytest.warns(SpectralWarning, match="matched by position"):
        assert spectral.g_equivalent(FRAME, FRAME.rename(index=str.upper, columns=str.upper))
