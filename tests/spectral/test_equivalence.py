import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from taxi_aim.spectral import completed_graph, decompose, g_equivalent, jordan_structure
from tests.spectral.graphs import MIXED, cycle


def nilpotent(*sizes):
    return linalg.block_diag(*[np.eye(size, k=1) for size in sizes])


def test_other_chains_in_the_same_eigenspaces_give_an_equivalent_graph():
    S = np.eye(6) + np.triu(np.ones((6, 6)), 1)
    A, B = (
        S @ linalg.block_diag(zero, cycle(2)) @ np.linalg.inv(S)
        for zero in (nilpotent(3, 1), nilpotent(2, 2).T)
    )
    assert g_equivalent(A, B)
    s = np.arange(6)
    assert_allclose(*(decompose(M, "aim-oblique").energy(s) for M in (A, B)), atol=1e-10)


@pytest.mark.parametrize(
    ("A", "B", "reason"),
    [
        (cycle(2), cycle(3), "2 and 3 nodes"),
        (cycle(3), 2 * cycle(3), "first graph only"),
        (np.diag([1, 1, 2]), np.diag([1, 2, 2]), "algebraic multiplicities 1 and 2"),
        (nilpotent(2), nilpotent(1, 1), "geometric multiplicities 1 and 2"),
        ([[1, 1], [0, 0]], [[1, 0], [0, 0]], "45° apart"),
    ],
)
def test_the_first_difference_is_named(A, B, reason):
    verdict = g_equivalent(A, B)
    assert not verdict
    assert reason in verdict.reason


def test_the_completed_graph_is_equivalent_where_left_and_right_null_spaces_agree():
    A = linalg.block_diag(5 * nilpotent(3).T, cycle(3))
    completed = completed_graph(A)
    assert not np.allclose(completed, A)
    assert g_equivalent(A, completed)


def test_the_completed_graph_is_not_equivalent_where_they_differ():
    A = [[1, 1], [0, 0]]
    assert_allclose(completed_graph(A), [[1, 0], [0, 0]], atol=1e-15)
    assert not g_equivalent(A, completed_graph(A))


def test_aim_is_the_true_transform_of_the_completed_graph():
    completed, s = completed_graph(MIXED.matrix), np.arange(len(MIXED.matrix))
    assert jordan_structure(completed).block_sizes == MIXED.blocks[0]
    true, aim = decompose(completed, "aim-oblique"), decompose(MIXED.matrix)
    assert_allclose(true.energy(s), aim.energy(s), rtol=1e-7)
