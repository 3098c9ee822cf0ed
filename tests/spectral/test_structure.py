from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import nmod_mat
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.errors import InputError
from taxi_aim.spectral import (
    SpectralWarning,
    _dense_core,
    _elimination,
    _exact,
    _kernel_basis,
    _probing,
    _residues,
    integer_spectrum,
    jordan_form,
    jordan_structure,
)
from taxi_aim.spectral._matrix import exact_adjacency
from tests.spectral.graphs import MIXED, assert_chain, one_way_grid, planted, random_digraph, seeds
from tests.spectral.weighted import true_form


def assert_complete_chains(A, structure):
    chains = structure.chains()
    assert [chain.shape[1] for chain in chains] == structure.block_sizes
    for chain in chains:
        assert_chain(A, structure.eigenvalue, chain)
    assert np.linalg.matrix_rank(np.hstack(chains)) == structure.algebraic_multiplicity


def test_dimensions_increments_and_block_sizes_describe_the_same_blocks():
    structure = jordan_structure(MIXED.matrix)
    assert structure.kernel_dimensions == [3, 5, 6]
    assert structure.increments == [3, 2, 1]
    assert structure.block_sizes == [3, 2, 1]
    assert (structure.index, structure.geometric_multiplicity) == (3, 3)


@pytest.mark.parametrize("value", [7, 0.5, 2j])
def test_a_number_that_is_no_eigenvalue_has_no_blocks(value):
    structure = jordan_structure(MIXED.matrix, value)
    assert structure.kernel_dimensions == structure.block_sizes == structure.chains() == []
    assert structure.basis().shape == (len(MIXED.matrix), 0)


@given(planted)
def test_planted_blocks_are_recovered_at_a_given_eigenvalue(case):
    for value, sizes in case.blocks.items():
        structure = jordan_structure(case.matrix, value)
        assert structure.block_sizes == sizes
        assert structure.exact == isinstance(value, int)
        assert_complete_chains(case.matrix, structure)


@given(planted, st.sampled_from([1, 0.37, 0.6 + 0.8j]))
def test_a_planted_form_is_recovered_without_knowing_its_eigenvalues(case, scale):
    form = jordan_form(scale * case.matrix)
    assert len(form) == len(case.blocks)
    for value, sizes in case.blocks.items():
        (found,) = (s for s in form if abs(s.eigenvalue - scale * value) < 1e-8)
        assert found.block_sizes == sizes
        if scale == 1:
            assert found.exact == isinstance(value, int)
        elif found.exact and scale == 0.37:
            assert (found.eigenvalue, found.kernel_dimensions) in true_form(scale * case.matrix)
        assert_complete_chains(scale * case.matrix, found)


@given(st.integers(2, 9), st.sampled_from([1.5, 2.5]), seeds)
def test_sympy_agrees_on_random_digraphs(n, degree, seed):
    A = random_digraph(n, degree, seed)
    M, x = sympy.Matrix(A.tolist()), sympy.Symbol("x")
    expected = []
    for factor, multiplicity in M.charpoly(x).factor_list()[1]:
        at_matrix = sum((c * M**k for k, c in enumerate(factor.all_coeffs()[::-1])), sympy.zeros(n))
        nullities = {
            (n - (at_matrix**k).rank()) // factor.degree() for k in range(1, multiplicity + 1)
        }
        expected += [(complex(root), sorted(nullities)) for root in factor.nroots()]
    form = jordan_form(A)
    assert len(form) == len(expected)
    for value, dimensions in expected:
        assert [s.kernel_dimensions for s in form if abs(s.eigenvalue - value) < 1e-8] == [
            dimensions
        ]
    repeated = {v.real: k for v, k in expected if v == round(v.real) and k[-1] > 1}
    assert {s.eigenvalue: s.kernel_dimensions for s in integer_spectrum(A)} == repeated


@pytest.mark.parametrize("scale", [1, 1000, 10**12])
def test_integer_eigenvalues_are_found_however_large_the_weights(scale):
    found = integer_spectrum(scale * MIXED.matrix)
    assert [(s.eigenvalue, s.block_sizes) for s in found] == [(0, [3, 2, 1]), (scale, [2, 2])]


def test_integer_eigenvalues_of_real_weights_are_exact():
    (found,) = integer_spectrum([[2, 0.5, 0], [0, 2, 0], [0, 0, 0.25]])
    assert (found.eigenvalue, found.kernel_dimensions, found.exact) == (2, [1, 2], True)


def test_exact_rank_sees_what_floating_point_cannot():
    big = 10**9
    A = np.array([[big + 1, big], [big, big - 1]])
    assert np.linalg.matrix_rank(A) == 1
    assert jordan_structure(A).kernel_dimensions == []


@given(planted)
def test_residues_and_fractions_give_the_same_dimensions(case):
    A = exact_adjacency(case.matrix, None)
    for value in map(Fraction, (0, 1, -2)):
        dimensions = _residues.modular_dimensions(A, value)[0]
        assert dimensions == _exact.rational_kernels(A, value).dimensions
        assert dimensions == _probing.probed_kernels(A, value, noise=0).dimensions


def test_the_prime_of_one_matrix_does_not_lower_the_rank_of_a_matrix_built_against_it():
    prime = next(_residues._primes(exact_adjacency([[1, 1], [1, 2]], None), 61))
    for A in ([[1, 1], [1, 1 + prime]], [[prime, 0], [0, 1]]):
        assert jordan_structure(np.array(A)).kernel_dimensions == []


@pytest.mark.parametrize("seed", range(6))
def test_a_graph_that_fills_in_has_the_ranks_of_its_dense_powers(seed, monkeypatch):
    cores, core = [], _elimination.DenseCore
    monkeypatch.setattr(_elimination, "DenseCore", lambda *given: cores.append(1) or core(*given))
    rng = np.random.default_rng(seed)
    # Few nodes hold most edges, and the rest hang on them, as in a web of links.
    pull = np.arange(1, 161) ** -0.9
    A = (rng.random((160, 160)) < 90 * np.outer(pull, pull)).astype(int)
    A[rng.random(160) < 0.2] = A[:, rng.random(160) < 0.2] = 0
    M = nmod_mat(A.tolist(), 2**61 - 1)
    expected = sorted({160 - (M**k).rank() for k in range(1, 20)})
    assert jordan_structure(A).kernel_dimensions == expected
    assert len(expected) > 1
    assert cores


def test_a_dense_rest_beyond_the_memory_is_refused_before_flint_fails(monkeypatch):
    monkeypatch.setattr(_dense_core, "installed_memory", lambda: 10_000)
    with pytest.raises(InputError, match="fills in to a dense 60 × 60 matrix"):
        jordan_structure(np.random.default_rng(0).integers(2, size=(60, 60)))


def test_a_dense_graph_is_handed_to_flint_whole_and_keeps_its_long_chains():
    A = np.triu(np.random.default_rng(0).integers(2, size=(60, 60)), 1)
    assert [(0, jordan_structure(A).kernel_dimensions)] == true_form(A)


@pytest.mark.parametrize("skipped", ["staircase", "_by_bordering"])
def test_each_floating_point_route_finds_the_space_of_the_fractions(monkeypatch, skipped):
    A = one_way_grid(10, 14)
    exact = jordan_structure(A).basis()
    monkeypatch.setattr(_exact, "_RATIONAL_BUDGET", -1)
    monkeypatch.setattr(_kernel_basis, skipped, lambda *_, **__: np.eye(*exact.shape))
    structure = jordan_structure(A)
    assert structure.index > 1
    assert_complete_chains(A, structure)
    np.testing.assert_allclose(structure.basis() @ structure.basis().T, exact @ exact.T, atol=1e-10)


def test_a_rank_without_a_gap_is_reported_as_uncertain():
    A = np.diag(0.5 * 10.0 ** -np.arange(20))
    assert jordan_structure(A).kernel_dimensions == []
    with pytest.warns(SpectralWarning, match="rank at the eigenvalue 0 is uncertain"):
        structure = jordan_structure(A, tolerance=1e-13)
    assert not structure.exact
    assert structure.warnings
