import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from taxi_aim.spectral import (
    SpectralWarning,
    _exact,
    _kernel_basis,
    integer_spectrum,
    jordan_form,
    jordan_structure,
)
from tests.spectral.graphs import MIXED, assert_chain, one_way_grid, planted, random_digraph, seeds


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
        assert found.exact == ((scale == 1 or not case.matrix.any()) and isinstance(value, int))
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


def test_integer_eigenvalues_of_real_weights_are_marked_numerical():
    (found,) = integer_spectrum([[2, 0.5, 0], [0, 2, 0], [0, 0, 0.25]])
    assert (found.eigenvalue, found.kernel_dimensions, found.exact) == (2, [1, 2], False)


def test_exact_rank_sees_what_floating_point_cannot():
    big = 10**9
    A = np.array([[big + 1, big], [big, big - 1]])
    assert np.linalg.matrix_rank(A) == 1
    assert jordan_structure(A).kernel_dimensions == []


@given(planted)
def test_residues_and_fractions_give_the_same_dimensions(case):
    A = sparse.csr_array(case.matrix.astype(float))
    for value in (0, 1, -2):
        assert _exact.modular_dimensions(A, value) == _exact.rational_kernels(A, value).dimensions


def test_a_weight_that_one_of_the_primes_divides_does_not_lower_the_rank():
    weights = np.ones(150)
    weights[0] = next(_exact._primes_below(2**32))
    assert jordan_structure(sparse.diags_array(weights)).kernel_dimensions == []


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
    with pytest.warns(SpectralWarning, match="rank at the eigenvalue 0 is uncertain"):
        structure = jordan_structure(A)
    assert not structure.exact
    assert structure.warnings
