import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxi_aim.signals.contrast import Contrast


@given(st.integers(0, 1000), st.sampled_from([0.02, 1, 30]))
def test_the_same_traffic_at_another_scale_differs_only_by_chance(seed, scale):
    random = np.random.default_rng(seed)
    means = random.uniform(5000, 50_000, 3000)
    own, other = random.poisson(scale * means), random.poisson(means)

    expected, difference = Contrast.of(own, other)

    assert expected.sum() == pytest.approx(own.sum())
    assert difference.std() == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(Contrast.of(other, own).difference, -difference, atol=1e-9)


def test_a_few_trips_on_an_empty_street_weigh_less_than_many_on_a_busy_one():
    difference = Contrast.of(np.array([3, 500, 9497]), np.array([0, 40_000, 960_000])).difference
    assert difference[0] < 2
    assert difference[1] > 4
