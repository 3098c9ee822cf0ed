import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

from taxi_aim.errors import InputError
from taxi_aim.spectral import decompose, total_variation
from tests.spectral.graphs import MIXED, cycle, matrices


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
