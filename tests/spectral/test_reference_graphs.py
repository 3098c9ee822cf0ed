from functools import cache

import numpy as np
import pytest
from scipy import linalg

from taxi_aim.spectral import jordan_structure, read_graph
from tests.spectral.graphs import assert_chain

NEW_YORK = [1329, 1778, 1888, 1938, 1961, 1979, 1990, 1999, 2006, 2011]
NEW_YORK += [2014, 2016, 2018, 2020, 2022, 2023, 2024, 2025, 2026, 2027]
TABLE = [
    ("streets/manhattan", 4519, 9724, {0: [711, 909, 946, 968, 975, 978, 979], -1: [3]}),
    ("streets/manhattan_mit", 4091, 9452, {0: [567, 729, 759, 769, 773, 774, 775]}),
    ("streets/new_york", 15746, 38004, {0: NEW_YORK}),
    ("digraphs/polblogs.gml", 1222, 19024, {0: [439, 516, 539, 547, 548], 1: [7, 9], -1: [10, 12]}),
    ("digraphs/celegansneural.gml", 297, 2345, {0: [49, 62, 72, 76, 77, 78, 79], -1: [2, 4]}),
    ("digraphs/email-Eu-core.txt", 1005, 25571, {0: [139, 154], 1: [48, 54]}),
]


@cache
def load(folder, name):
    if name.startswith("streets"):
        return read_graph(folder / name / "edges.csv").without_self_loops().giant("strong").matrix
    graph = read_graph(folder / name)
    return (graph.giant("weak") if "polblogs" in name else graph).matrix


@cache
def structure_of(folder, name, eigenvalue):
    return jordan_structure(load(folder, name), eigenvalue)


@pytest.mark.parametrize(("name", "nodes", "edges", "kernels"), TABLE, ids=[r[0] for r in TABLE])
def test_kernel_dimensions_match_independent_values(reference_data, name, nodes, edges, kernels):
    A = load(reference_data, name)
    assert (A.shape[0], A.nnz) == (nodes, edges)
    for eigenvalue, expected in kernels.items():
        structure = structure_of(reference_data, name, eigenvalue)
        assert structure.exact
        assert structure.kernel_dimensions == expected


def test_political_blogs_give_the_papers_figures_and_the_basis_that_lapack_lacks(reference_data):
    A = load(reference_data, "digraphs/polblogs.gml")
    structure = structure_of(reference_data, "digraphs/polblogs.gml", 0)
    assert (structure.geometric_multiplicity, structure.algebraic_multiplicity) == (439, 548)
    # This rank is decided by rounding, so it can move by a few between builds of LAPACK.
    assert np.linalg.matrix_rank(linalg.eig(A.toarray())[1]) == pytest.approx(910, abs=5)
    chains = structure.chains()
    for chain in chains:
        assert_chain(A, 0, chain)
    assert np.linalg.matrix_rank(np.hstack(chains)) == 548


def test_manhattan_has_a_complete_set_of_chains(reference_data):
    A = load(reference_data, "streets/manhattan")
    chains = structure_of(reference_data, "streets/manhattan", 0).chains()
    assert sum(chain.shape[1] - 1 for chain in chains) == 268
    for chain in chains:
        assert_chain(A, 0, chain, tolerance=1e-13)
    assert np.linalg.matrix_rank(np.hstack(chains)) == 979
