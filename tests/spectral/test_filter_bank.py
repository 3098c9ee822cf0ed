import numpy as np
import pytest
from numpy.testing import assert_allclose

from taxi_aim.errors import InputError
from taxi_aim.spectral import compute_missing, filter_bank
from tests.spectral.graphs import MIXED, plant

A = MIXED.matrix
TRAIN, FRESH = np.random.default_rng(0).standard_normal((2, len(A), 40))


def test_each_filter_is_the_polynomial_of_its_completed_graph():
    bank = filter_bank(A, 3, seed=5, taps=[2, 0, -1])
    for seed, output in zip(bank.seeds, bank.apply(TRAIN), strict=True):
        completed = compute_missing(A, seed=seed).graph()
        assert_allclose(output, 2 * TRAIN - completed @ completed @ TRAIN, atol=1e-9)


def test_planted_weights_are_learned_and_their_filters_ranked_first():
    bank = filter_bank(A, 6)
    weights = np.array([0, 0, 3, 0, -1, 0])
    learned = bank.fit(TRAIN, np.tensordot(weights, bank.apply(TRAIN), axes=1))
    assert_allclose(learned.weights, weights, atol=1e-9)
    assert learned.ranking[:2].tolist() == [2, 4]
    assert learned.usefulness[[2, 4]].sum() == pytest.approx(1)
    assert_allclose(learned.apply(FRESH), np.tensordot(weights, bank.apply(FRESH), 1), atol=1e-8)


def test_the_learned_sum_imitates_the_graph_better_than_any_one_filter_on_new_signals():
    # The stand-ins differ between processors, and the gain can be as small as 3%. With only 40
    # signals, chance would be as large as that.
    train, fresh = np.random.default_rng(0).standard_normal((2, len(A), 1000))
    bank = filter_bank(A, 12)
    learned = bank.fit(train)
    best_alone = np.linalg.norm(bank.apply(fresh) - A @ fresh, axis=(1, 2)).min()
    assert np.linalg.norm(learned.apply(fresh) - A @ fresh) < 0.99 * best_alone
    assert learned.usefulness.sum() == pytest.approx(1 - learned.error**2)


def test_a_bank_holds_no_assignment_twice():
    assert len(filter_bank(plant({(0,): [2], (1,): [2]}).matrix, 8)) == 2
    assert len(filter_bank(np.eye(2), 8)) == 1


def test_targets_must_match_the_signals():
    with pytest.raises(InputError, match="targets have shape"):
        filter_bank(A, 2).fit(TRAIN, TRAIN[:, :3])
