import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

from taxi_aim.errors import InputError
from taxi_aim.spectral import SpectralWarning, decompose, load_decomposition, total_variation
from tests.spectral.graphs import MIXED, cycle, matrices, seeds


@pytest.mark.parametrize("method", ["aim-oblique", "jordan"])
@given(matrices)
def test_whole_chains_keep_the_variation_bound(method, A):
    d = decompose(A, method)
    variations = np.array([d.total_variation(i) for i in range(len(d))])
    assert np.all(variations <= d.class_total_variations + 1e-8)
    assert np.all(d.class_total_variations <= d.tv_bounds)
    simple = d.max_chain_lengths == 1
    assert_allclose(variations[simple], np.abs(1 - d.eigenvalues[simple]), atol=1e-8)


def test_a_jordan_block_attains_the_bound_and_part_of_a_chain_can_break_it():
    block = np.array([[3, 1], [0, 3]])
    assert total_variation(block, np.eye(2)) == decompose(block).class_total_variations[0] == 3
    steep = np.array([[3, 10], [0, 3]])
    assert total_variation(steep, [0, 1]) > decompose(steep).tv_bounds[0]


def test_components_run_from_smooth_to_rough_whatever_the_scale():
    expected = np.exp(2j * np.pi * np.array([0, -1, 1, -2, 2, 3]) / 6)
    for scale in (1, 100.5):
        assert_allclose(decompose(scale * cycle(6)).eigenvalues, scale * expected, atol=1e-10)


def test_filters_separate_the_waves_on_a_cycle():
    d, angle = decompose(cycle(24)), 2 * np.pi * np.arange(24) / 24
    slow, middle, fast = np.cos(angle), np.sin(5 * angle), np.cos(11 * angle)
    s = slow + middle + fast
    assert_allclose(d.low_pass(s, 0.5), slow, atol=1e-12)
    assert_allclose(d.band_pass(s, 0.5, 1.5), middle, atol=1e-12)
    assert_allclose(d.high_pass(s, 1.5), fast, atol=1e-12)


def test_low_and_high_pass_are_real_and_share_no_component_even_at_a_cutoff():
    d = decompose(MIXED.matrix)
    s = np.random.default_rng(0).standard_normal((d.n_nodes, 2))
    for cutoff in d.frequencies:
        low, high = d.low_pass(s, cutoff), d.high_pass(s, cutoff)
        assert np.isrealobj(low)
        assert_allclose(low + high, s, atol=1e-9)


def test_the_eigenvalues_as_gains_are_the_shift():
    d, s = decompose(cycle(5)), np.arange(5.0)
    assert_allclose(d.filter(s, d.eigenvalues), cycle(5) @ s, atol=1e-12)
    with pytest.raises(InputError, match="5 finite gains"):
        d.filter(s, [1, 2])


@pytest.mark.parametrize("method", ["aim", "aim-oblique"])
@given(matrices, seeds)
def test_the_variation_of_a_component_does_not_depend_on_the_numbering(method, A, seed):
    order = np.random.default_rng(seed).permutation(len(A))
    d, other = decompose(A, method), decompose(A[order][:, order], method)
    for i, value in enumerate(d.eigenvalues):
        twin = int(np.abs(other.eigenvalues - value).argmin())
        assert other.total_variation(twin) == pytest.approx(d.total_variation(i), abs=1e-7)


@pytest.mark.parametrize(("method", "expected"), [("aim", 3), ("aim-oblique", 1.5)])
def test_a_graph_and_its_mirror_image_have_one_variation(method, expected):
    A = np.zeros((5, 5))
    A[[0, 1, 1], [3, 3, 4]] = 1
    for graph in (A, A[::-1, ::-1]):
        assert decompose(graph, method).total_variation(0) == pytest.approx(expected)


RING = 2 * np.eye(8) - cycle(8) - cycle(8).T


@pytest.mark.filterwarnings("error")
def test_on_a_declared_laplacian_the_constant_is_the_smoothest_signal(tmp_path):
    d, rough = decompose(RING, shift="laplacian"), (-1.0) ** np.arange(8)
    assert_allclose(d.frequencies, 1 - np.cos(np.arange(5) * np.pi / 4), atol=1e-14)
    assert_allclose([d.total_variation(i) for i in range(5)], d.eigenvalues, atol=1e-14)
    assert_allclose(d.class_total_variations, d.eigenvalues)
    assert total_variation(RING, rough, shift="laplacian") == 4
    d.save(tmp_path)
    for same in (d, load_decomposition(tmp_path), decompose(d, "jordan")):
        assert_allclose(same.low_pass(1 + rough, 0.5), 1)


@pytest.mark.parametrize("L", [RING, RING / 2, np.eye(8) - cycle(8)])
def test_a_filter_on_a_laplacian_that_was_not_declared_warns(L):
    with pytest.warns(SpectralWarning, match="looks like a Laplacian"):
        decompose(L).low_pass(np.ones(8), 0.5)


def test_a_directed_laplacian_needs_the_oblique_transform_to_keep_the_constant():
    L = np.diag([1, 2, 3]) @ (np.eye(3) - cycle(3))
    with pytest.warns(SpectralWarning, match="not the constant signal"):
        decompose(L, shift="laplacian")
    assert_allclose(decompose(L, "aim-oblique", shift="laplacian").low_pass(np.ones(3), 0), 1)


def test_a_shift_that_cannot_be_is_refused():
    with pytest.raises(InputError, match="no Laplacian"):
        decompose(cycle(3), shift="laplacian")
    with pytest.raises(InputError, match="no shift 'walk'"):
        decompose(cycle(3), shift="walk")


@pytest.mark.parametrize("method", ["aim", "eigenvector"])
@pytest.mark.parametrize("loops", [0, 1])
def test_a_transform_with_one_frequency_says_that_it_separates_nothing(method, loops):
    d = decompose(loops * np.eye(20) + np.eye(20, k=1), method)
    with pytest.warns(SpectralWarning, match="separates nothing"):
        d.high_pass(np.ones(20), 0.5)
