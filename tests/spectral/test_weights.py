"""Weighted and badly scaled graphs: each result is right, or comes with a warning."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral import (
    METHODS,
    SpectralWarning,
    _roots,
    decompose,
    integer_spectrum,
    jordan_form,
    jordan_structure,
)
from tests.spectral.graphs import MIXED, assert_chain, cycle
from tests.spectral.weighted import (
    KINDS,
    disguised,
    food_web,
    form_of,
    path,
    same_form,
    true_form,
    two_stars,
    weighted_digraph,
    with_warnings,
)

pytestmark = pytest.mark.filterwarnings("error")
every_kind = pytest.mark.parametrize("kind", KINDS)


def random_walk(n, up):
    P = up * path(n) + (1 - up) * path(n).T
    P[0, 0], P[-1, -1] = 1 - up, up
    return P


@every_kind
def test_the_form_survives_scales_similarities_and_relabellings(kind):
    right = 0
    for seed in range(20):
        case = disguised(kind, seed)
        found, warned = with_warnings(jordan_form, case.matrix)
        zero, warned_of_zero = with_warnings(jordan_structure, case.matrix)
        form_is_right = same_form(form_of(found), case.form)
        zero_is_right = zero.kernel_dimensions == dict(case.form).get(0, [])
        assert form_is_right or warned, seed
        assert zero_is_right or warned_of_zero, seed
        right += form_is_right and zero_is_right
    assert right >= 19


@every_kind
def test_a_transform_restores_its_signal_or_says_that_it_may_not(kind):
    right = 0
    for seed in range(20, 40):
        case, method = disguised(kind, seed, most_nodes=12), METHODS[seed % 4]
        d, warned = with_warnings(decompose, case.matrix, method)
        s = np.arange(d.n_nodes) % 7 + 1.0
        errors = np.abs(d.inverse(d.transform(s)) - s).max(), d.energy(s).sum() / (s @ s) - 1
        found = dict(zip(d.eigenvalues, d.kernel_dimensions, strict=True)).items()
        assert warned or (np.abs(errors).max() < 1e-6 and same_form(found, case.form)), seed
        assert list(d.warnings) == warned
        right += same_form(found, case.form)
    assert right >= 19


@pytest.mark.parametrize("n", [20, 50, 80])
def test_a_food_web_gets_every_eigenvalue_to_its_own_digits(n):
    A = food_web(np.random.default_rng(n), n)
    assert same_form(form_of(jordan_form(A)), true_form(A))


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ([[0, 1e8], [1e-8, 0]], {1: [1], -1: [1]}),
        ([[0, 10**15], [1, 0]], {10**7.5: [1], -(10**7.5): [1]}),
        (np.diag([1, 1e-13, 1], 1), {0: [1, 2, 3, 4]}),
        (np.diag([3e3, 1e-4, 7], 1) + np.diag([0, 0.02, 0, 0]), {0: [1, 2, 3], 0.02: [1]}),
        (0.1 * np.eye(14) + 0.9 * path(14), {0.1: list(range(1, 15))}),
        (np.diag(np.arange(1, 13)) + 50 * path(12), {k: [1] for k in range(1, 13)}),
        ([[1, 1], [1, 1 + 2.0**-52]], {2: [1], 2.0**-53: [1]}),
        (linalg.block_diag(np.pi * cycle(2), [[np.pi]]), {np.pi: [2], -np.pi: [1]}),
    ],
)
def test_known_forms(A, expected):
    assert same_form(form_of(jordan_form(A)), expected.items(), tolerance=1e-12)


@pytest.mark.parametrize(("n", "up"), [(40, 0.9), (320, 0.6)])
def test_a_biased_random_walk_has_its_real_and_simple_eigenvalues(n, up):
    waves = 2 * np.sqrt(up * (1 - up)) * np.cos(np.arange(1, n) * np.pi / n)
    found = [structure.eigenvalue for structure in jordan_form(random_walk(n, up))]
    assert_allclose(np.sort(found), np.sort([1, *waves]), atol=1e-13)


def test_eigenvalues_that_doubles_fuse_are_parted_by_the_exact_polynomial():
    A = two_stars()
    assert same_form(form_of(jordan_form(A)), true_form(A), tolerance=1e-14)
    assert len(decompose(A)) == len(true_form(A))


@pytest.mark.parametrize("large", [10**4, 10**5, 10**6, 10**7])
def test_an_eigenvalue_next_to_an_integer_one_is_not_taken_for_it(large):
    A = linalg.block_diag([[1]], [[large + 1, 1], [1, 1]])
    assert same_form(form_of(jordan_form(A)), true_form(A), tolerance=0.1 / large)


def test_a_symmetric_ring_of_rounded_weights_keeps_its_pairs_of_eigenvalues():
    angles = 2 * np.pi * np.arange(64) / 64
    W = np.exp(-np.abs(np.exp(1j * angles) - np.exp(1j * angles)[:, None]))
    assert sorted(decompose(W).dimensions) == [1] * 2 + [2] * 31


def test_fused_eigenvalues_are_warned_of_where_the_polynomial_is_too_long(monkeypatch):
    monkeypatch.setattr(_roots, "_MOST_WORK", 0)
    with pytest.warns(SpectralWarning, match="exact arithmetic finds 2 more distinct eigenvalues"):
        form = jordan_form(two_stars())
    assert [s.algebraic_multiplicity for s in form if s.warnings] == [2, 2]


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1e155, 1e300])
def test_any_scale_leaves_the_structure_and_the_energies(scale):
    A, s = MIXED.matrix, np.arange(len(MIXED.matrix)) % 7 + 1
    expected = [(scale * value, dimensions) for value, dimensions in true_form(A)]
    assert same_form(form_of(jordan_form(scale * A)), expected)
    assert jordan_structure(scale * A, scale).kernel_dimensions == [2, 4]
    assert_allclose(decompose(scale * A).energy(s), decompose(A).energy(s), rtol=1e-6)


def test_a_number_is_an_eigenvalue_only_if_it_is_one():
    assert jordan_structure(path(60), 0.5).kernel_dimensions == []
    assert jordan_structure(path(60), 0.5**0.5).kernel_dimensions == []
    assert integer_spectrum(1e-9 * (np.ones((4, 4)) - np.eye(4))) == []
    assert integer_spectrum(np.diag([1, 1, np.pi, np.e]) * (1e-9 * np.pi)) == []


def test_long_integers_and_fractions_keep_all_their_digits():
    A = np.array([[2**53 + 1, 2**53], [2**53, 2**53 - 1]])
    for form in (A, A.tolist(), sparse.csr_array(A), sparse.coo_matrix(A)):
        assert jordan_structure(form).kernel_dimensions == []
    third = Fraction(10**20 + 1, 3)
    found = jordan_structure([[third, 1], [third**2, third]])
    assert (found.kernel_dimensions, found.exact) == ([1], True)
    (found,) = integer_spectrum(np.ones((3, 3), dtype=int) + 10**12 * np.eye(3, dtype=int))
    assert (found.eigenvalue, found.kernel_dimensions) == (10**12, [2])
    with pytest.raises(InputError, match="beyond 1e308"):
        jordan_structure([[10**400, 1], [0, 0]])


@pytest.mark.parametrize("n", [5, 60])
def test_a_laplacian_is_singular_although_its_degrees_are_rounded(n):
    W = np.random.default_rng(0).random((n, n))
    L = np.diag(W.sum(axis=1)) - W
    found = jordan_structure(L)
    assert (found.kernel_dimensions, found.exact) == ([1], False)
    assert_allclose(np.abs(found.basis()), n**-0.5)
    assert jordan_structure(L + 1e-6 * np.eye(n)).kernel_dimensions == []


def test_a_dense_triangle_is_regular_although_its_singular_values_vanish():
    A = np.triu(np.random.default_rng(0).standard_normal((250, 250)))
    assert np.linalg.matrix_rank(A) < 250
    assert jordan_structure(A).kernel_dimensions == []


def test_decimals_are_taken_as_they_are_written():
    found = jordan_structure([[0.3, -0.1, -0.2], [-0.1, 0.1, 0], [-0.2, 0, 0.2]])
    assert (found.kernel_dimensions, found.exact) == ([1], False)


def test_a_matrix_that_was_multiplied_out_in_doubles_keeps_its_blocks():
    Q = linalg.qr(np.random.default_rng(0).random((7, 7)))[0]
    J = np.diag([0, 0, 0, 2, 2, 2, 1.0]) + np.diag([1, 1, 0, 1, 0, 0], 1)
    assert same_form(form_of(jordan_form(Q @ J @ Q.T)), true_form(J), tolerance=1e-12)


def test_an_eigenvalue_that_two_rounded_components_share_is_one_or_is_warned_of():
    rng = np.random.default_rng([9, 77])
    B = weighted_digraph(rng, max(int(rng.integers(3, 22)) // 2, 3))
    A = np.block([[B, np.eye(len(B))], [0 * B, B]])
    for d in 10 ** rng.uniform(-30, 30, (5, len(A))):
        found, warned = with_warnings(jordan_form, A * d / d[:, None])
        assert warned or same_form(form_of(found), true_form(A))


def test_chains_of_badly_scaled_weights_keep_their_recurrence():
    A = 0.25 * np.eye(5) + np.diag([1e3, 1e-13, 7.7, 1e-9], 1)
    (chain,) = jordan_form(A)[0].chains()
    assert_chain(A, 0.25, chain)
    assert_allclose((A - 0.25 * np.eye(5)) @ chain[:, 1:], chain[:, :-1], rtol=1e-14)
