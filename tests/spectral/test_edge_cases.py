import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral import METHODS, check_size, decompose, jordan_structure
from tests.spectral.graphs import cycle, random_digraph

GRAPHS = {
    "one node": ([[0]], {0: (1,)}),
    "one loop": ([[1]], {1: (1,)}),
    "no edges": (np.zeros((4, 4)), {0: (4,)}),
    "only loops": (np.eye(3), {1: (3,)}),
    "path": (np.eye(5, k=1), {0: (1, 2, 3, 4, 5)}),
    "weighted path": (0.5 * np.eye(4, k=1), {0: (1, 2, 3, 4)}),
    "path with loops": (np.eye(3) + np.eye(3, k=1), {1: (1, 2, 3)}),
    "disconnected": (linalg.block_diag(cycle(2), cycle(2), [[0]]), {1: (2,), -1: (2,), 0: (1,)}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", GRAPHS)
def test_degenerate_graphs_have_their_known_structure(name, method):
    A, expected = GRAPHS[name]
    d, s = decompose(A, method), np.arange(1.0, len(A) + 1)
    assert dict(zip(d.eigenvalues.tolist(), d.kernel_dimensions, strict=True)) == expected
    assert_allclose(d.inverse(d.transform(s)), s)
    assert d.energy(s).sum() == pytest.approx(s @ s)


@pytest.mark.parametrize("method", ["aim", "aim-oblique"])
def test_an_acyclic_graph_is_one_generalized_eigenspace(method):
    order = np.random.default_rng(0).permutation(60)
    d = decompose(np.triu(random_digraph(60, 8, 0), 1)[order][:, order], method)
    assert (d.eigenvalues.tolist(), d.dimensions.tolist()) == ([0], [60])
    assert_allclose(d.project(order, 0), order, atol=1e-11)


@pytest.mark.parametrize("function", [decompose, jordan_structure])
@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[0, np.nan], [1, 0]], r"NaN or infinity, first at \[0, 1\]"),
        (sparse.csr_array([[0, 1], [np.inf, 0]]), r"NaN or infinity, first at \[1, 0\]"),
        (np.ones((2, 3)), r"square, but its shape is \(2, 3\)"),
        ([1, 2], "square"),
        (np.empty((0, 0)), "no nodes"),
        (nx.DiGraph(), "no nodes"),
        ([["a"]], "numbers"),
        ([[1, 2], [3]], "rows of one length"),
    ],
)
def test_a_bad_matrix_gets_a_clear_error(function, A, message):
    with pytest.raises(InputError, match=message):
        function(A)


@pytest.mark.parametrize(
    ("s", "message"),
    [([1, 2], "has 3 nodes"), ([1, np.nan, 2], "index 1"), (np.ones((3, 1, 1)), "shape")],
)
def test_a_bad_signal_gets_a_clear_error(s, message):
    d = decompose(cycle(3))
    for use in (d.transform, d.energy, d.inverse, lambda s: d.project(s, 0)):
        with pytest.raises(InputError, match=message):
            use(s)


def test_unknown_methods_components_and_weights_are_named():
    with pytest.raises(InputError, match=r"no method 'fft'.*aim-oblique"):
        decompose(cycle(3), "fft")
    with pytest.raises(InputError, match="no component 3"):
        decompose(cycle(3)).project([1, 2, 3], 3)
    with pytest.raises(InputError, match="'length'"):
        decompose(nx.DiGraph([(0, 1)]), weight="length")


def test_a_huge_graph_is_refused_with_its_memory_and_the_way_out():
    check_size(10_000)
    with pytest.raises(InputError, match=r"200,000 nodes.*1,920\.0 GB.*--region"):
        decompose(sparse.eye_array(200_000, k=1))


def test_the_callers_matrix_is_left_as_it_was():
    A = sparse.csr_array(([1.0, 0.0, 2.5], [1, 0, 1], [0, 2, 3]))
    decompose(A)
    assert (A.data.tolist(), A.indices.tolist()) == ([1, 0, 2.5], [1, 0, 1])


def test_a_saved_transform_is_used_without_any_heavy_package(tmp_path):
    decompose(cycle(4)).save(tmp_path)
    script = (
        "import sys; from taxi_aim.spectral import *\n"
        "bands = find_bands(load_decomposition(sys.argv[1]))\n"
        "assert find_hotspots(bands, [1, 2, 3, 4], [[0, 0]] * 4)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True).split()
    heavy = {"prefect", "duckdb", "great_expectations", "flint", "igraph", "networkx"}
    assert not heavy.intersection(loaded)
