import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, sparse

from taxi_aim.spectral import METHODS, SpectralWarning, decompose
from tests.spectral.graphs import (
    MIXED,
    assert_chain,
    cycle,
    matrices,
    one_way_grid,
    random_digraph,
    seeds,
)

every_method = pytest.mark.parametrize("method", METHODS)
scales = st.sampled_from([1, 1, 0.37, 0.6 + 0.8j])


def projectors(d):
    return [d.project(np.eye(d.n_nodes), i) for i in range(len(d))]


def rounding(d):
    """The error to expect in a product of two projectors."""
    return 1e-12 * d.n_nodes * d.condition * d.conditions.max()


def summed_at(d, value, parts):
    return sum(
        part for part, own in zip(parts, d.eigenvalues, strict=True) if abs(own - value) < 1e-7
    )


@every_method
@given(matrices, scales)
def test_projectors_are_idempotent_annihilate_each_other_and_sum_to_identity(method, A, scale):
    d = decompose(scale * A, method)
    P = np.array(projectors(d))
    expected = np.einsum("ij,ikl->ijkl", np.eye(len(d)), P)
    assert np.abs(P[:, None] @ P[None] - expected).max() < rounding(d)
    assert_allclose(P.sum(axis=0), np.eye(len(A)), atol=rounding(d))
    assert_allclose(d.conditions, np.linalg.norm(P, 2, axis=(1, 2)), rtol=1e-6)


@pytest.mark.parametrize("method", ["aim-oblique", "jordan"])
@given(matrices, scales)
def test_true_spectral_projectors_commute_with_the_matrix(method, A, scale):
    d = decompose(scale * A, method)
    for P in projectors(d):
        assert_allclose(A @ P, P @ A, atol=rounding(d) * np.abs(A).max())


@given(matrices, scales)
def test_jordan_components_are_chains(A, scale):
    d = decompose(scale * A, "jordan")
    for i, value in enumerate(d.eigenvalues):
        assert_chain(scale * A, value, d.basis(i))


@every_method
@given(matrices, scales, seeds)
def test_the_inverse_restores_signals_and_energies_sum_to_their_norm(method, A, scale, seed):
    d = decompose(scale * A, method)
    s = np.random.default_rng(seed).standard_normal((len(A), 3, 2)) @ [1, 1j * (seed % 2)]
    assert_allclose(d.inverse(d.transform(s)), s, atol=rounding(d))
    assert_allclose(d.basis() @ d.transform(s), s, atol=rounding(d))
    assert_allclose(d.energy(s).sum(axis=0), np.sum(np.abs(s) ** 2, axis=0), atol=rounding(d))
    direct = [s[:, 0].conj() @ d.project(s[:, 0], i) for i in range(len(d))]
    assert_allclose(d.complex_energy(s[:, 0]), direct, atol=rounding(d))
    assert_allclose(d.energy(s)[:, 0], np.real(direct), atol=rounding(d))


@every_method
@given(matrices, seeds)
def test_relabelling_changes_no_eigenvalues_projection_or_energy(method, A, seed):
    rng = np.random.default_rng(seed)
    order, s = rng.permutation(len(A)), rng.standard_normal(len(A))
    d, other = decompose(A, method), decompose(A[order][:, order], method)
    before = [d.project(s, i)[order] for i in range(len(d))]
    after = [other.project(s[order], i) for i in range(len(other))]
    tolerance = rounding(d) + rounding(other)
    for value in d.eigenvalues:
        assert_allclose(summed_at(d, value, before), summed_at(other, value, after), atol=tolerance)
        energies = summed_at(d, value, d.energy(s)), summed_at(other, value, other.energy(s[order]))
        assert_allclose(*energies, atol=tolerance)


@every_method
@pytest.mark.parametrize("n", [2, 7, 12])
def test_on_a_directed_cycle_the_transform_is_the_dft(method, n):
    d, s = decompose(cycle(n), method), np.random.default_rng(0).standard_normal(n)
    k = np.rint(np.angle(d.eigenvalues) * n / (2 * np.pi)).astype(int) % n
    assert sorted(k) == list(range(n))
    phases = d.basis()[0] * np.sqrt(n)
    assert_allclose(d.transform(s) * phases, np.fft.fft(s, norm="ortho")[k], atol=1e-12)
    assert d.condition == pytest.approx(1)


@every_method
@given(st.integers(1, 20), seeds)
def test_on_an_undirected_graph_every_method_is_the_orthogonal_transform(method, n, seed):
    A = random_digraph(n, 1, seed)
    A = A | A.T
    d, (values, U) = decompose(A, method), np.linalg.eigh(A)
    for value in values:
        own = U[:, np.abs(values - value) < 1e-7]
        assert_allclose(summed_at(d, value, projectors(d)), own @ own.T, atol=1e-9)


def test_aim_projects_orthogonally_on_the_left_null_space_and_is_not_the_oblique_transform():
    A = [[1, 1], [0, 0]]
    assert_allclose(projectors(decompose(A))[1], [[0, 0], [0, 1]], atol=1e-15)
    assert_allclose(projectors(decompose(A, "aim-oblique"))[1], [[0, -1], [0, 1]], atol=1e-15)


@pytest.mark.parametrize(
    ("method", "at_zero"),
    [("aim", [6]), ("aim-oblique", [6]), ("jordan", [3, 2, 1]), ("eigenvector", [1] * 6)],
)
def test_components_carry_the_structure_of_their_eigenvalue(method, at_zero):
    d = decompose(MIXED.matrix, method)
    assert d.dimensions[d.eigenvalues == 0].tolist() == at_zero
    for value, sizes in MIXED.blocks.items():
        own = np.abs(d.eigenvalues - value) < 1e-8
        assert set(d.algebraic_multiplicities[own]) == {sum(sizes)}
        assert set(d.geometric_multiplicities[own]) == {len(sizes)}
        assert set(d.max_chain_lengths[own]) == {max(sizes)}
        assert set(d.exact[own]) == {isinstance(value, int)}


def test_component_matrices_give_any_function_of_the_matrix():
    A = MIXED.matrix
    d, identity = decompose(A, "aim-oblique"), np.eye(len(A))
    terms = [
        np.exp(value) * (d.component_matrix(i, k) @ identity)
        for i, value in enumerate(d.eigenvalues)
        for k in range(d.max_chain_lengths[i])
    ]
    assert_allclose(sum(terms), linalg.expm(A), atol=1e-7)
    assert_allclose(d.component_matrix(2).H @ identity, projectors(d)[2].conj().T, atol=1e-10)


def test_repeated_eigenvalues_of_a_symmetric_street_grid_become_single_components():
    A = one_way_grid(12, 20, wrap=True)
    d = decompose(A, "aim-oblique")
    gaps = np.abs(d.eigenvalues[:, None] - d.eigenvalues) + np.eye(len(d))
    assert gaps.min() > 1e-3
    assert d.dimensions[d.eigenvalues != 0].max() > 1
    assert not d.warnings
    for P in projectors(d):
        assert_allclose(A @ P, P @ A, atol=1e-9)


@every_method
def test_the_aim_decomposition_stands_in_for_its_graph(method):
    fresh, derived = decompose(MIXED.matrix, method), decompose(decompose(MIXED.matrix), method)
    assert_allclose(derived.eigenvalues, fresh.eigenvalues)
    for value in fresh.eigenvalues:
        ours, theirs = (summed_at(d, value, projectors(d)) for d in (derived, fresh))
        assert_allclose(ours, theirs, atol=1e-8)


def test_every_form_of_a_graph_gives_the_same_transform():
    edges = [(0, 1), (1, 2), (2, 0), (2, 3), (0, 1)]
    A = np.zeros((4, 4))
    A[tuple(np.transpose(edges))] = 1
    network = nx.MultiDiGraph([(u, v, {"weight": 5}) for u, v in edges])
    forms = [A.astype(bool), sparse.csc_matrix(A), igraph.Graph(edges, directed=True), network]
    for form in forms:
        assert_allclose(decompose(form).energy([1, 2, 3, 4]), decompose(A).energy([1, 2, 3, 4]))
    assert decompose(network, weight="weight").eigenvalues[0] == pytest.approx(250 ** (1 / 3))


def test_an_ill_conditioned_basis_warns_with_its_condition_number_where_aim_does_not():
    A = 3 * np.eye(26, k=1)
    A[0, 0] = 1
    with pytest.warns(SpectralWarning, match=r"condition number \d\.\de\+1\d"):
        assert decompose(A, "aim-oblique").warnings
    assert decompose(A).condition == pytest.approx(1)


def test_the_condition_estimate_is_close_to_the_true_one():
    d = decompose(MIXED.matrix, "jordan")
    unit = d.basis() / np.linalg.norm(d.basis(), axis=0)
    assert d.condition == pytest.approx(np.linalg.cond(unit), rel=0.1)


def test_long_streets_alone_do_not_make_chains_ill_conditioned():
    assert decompose(500.5 * np.eye(8, k=1), "jordan").condition == pytest.approx(1)


def test_an_integer_eigenvalue_is_parted_from_a_neighbour_that_rounding_fuses_with_it():
    d = decompose(linalg.block_diag([[1]], [[10**8 + 1, 1], [1, 1]]))
    assert_allclose(np.sort(d.eigenvalues)[:2], [1 - 1e-8, 1], rtol=1e-14)
    assert (d.eigenvalues[d.exact].tolist(), d.warnings) == ([1], ())


def test_weights_without_a_clear_rank_warn():
    with pytest.warns(SpectralWarning) as caught:
        d = decompose(np.vander(np.random.default_rng(0).random(25)))
    assert "rank at the eigenvalue 0 is uncertain" in str(caught[0].message)
    assert not d.exact.any()


def test_the_strongest_components_are_the_fewest_that_hold_the_share():
    d = decompose(np.diag([4, 3, 2, 1]))
    s = np.sqrt([0.1, 0.5, 0.15, 0.25])
    assert d.strongest(s).tolist() == [1, 3]
    assert d.strongest(s, share=0.4).tolist() == [1]
    assert d.strongest(0 * s).tolist() == []
