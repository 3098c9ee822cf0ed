"""Generated graphs whose structure is known."""

from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st
from scipy import linalg

# Companion matrices, by their eigenvalues.
FACTORS = {
    (0,): [[0]],
    (1,): [[1]],
    (-2,): [[-2]],
    (3,): [[3]],
    (1j, -1j): [[0, -1], [1, 0]],
    (2**0.5, -(2**0.5)): [[0, 2], [1, 0]],
    (-1 + 2j, -1 - 2j): [[-1, -2], [2, -1]],
}


@dataclass
class Planted:
    matrix: np.ndarray
    blocks: dict  # the block sizes of each eigenvalue, largest first


def plant(blocks, seed=0):
    """An integer matrix with these Jordan blocks, hidden by a unimodular similarity."""
    parts = [
        np.kron(np.eye(size), FACTORS[roots]) + np.kron(np.eye(size, k=1), np.eye(len(roots)))
        for roots, sizes in blocks.items()
        for size in sizes
    ]
    A = linalg.block_diag(*parts).astype(np.int64)
    rng = np.random.default_rng(seed)
    for _ in range(2 * len(A) if len(A) > 1 else 0):
        i, j = rng.choice(len(A), 2, replace=False)
        sign = rng.choice([-1, 1])
        A[i] += sign * A[j]
        A[:, j] -= sign * A[:, i]
    by_value = {root: sorted(sizes)[::-1] for roots, sizes in blocks.items() for root in roots}
    return Planted(A, by_value)


def random_digraph(n, degree, seed):
    return (np.random.default_rng(seed).random((n, n)) < degree / n).astype(np.int64)


def cycle(n):
    return np.roll(np.eye(n), 1, axis=1)


def one_way_grid(rows, columns, *, wrap=False):
    """Streets that alternate in direction; wrapped into a torus, eigenvalues repeat."""

    def streets(count, length):
        ahead = cycle(length) if wrap else np.eye(length, k=1)
        return linalg.block_diag(*[ahead if k % 2 else ahead.T for k in range(count)])

    across = np.arange(rows * columns).reshape(columns, rows).T.ravel()
    return streets(rows, columns) + streets(columns, rows).T[across][:, across]


def assert_chain(A, value, chain, tolerance=1e-9):
    below = np.column_stack([np.zeros(len(chain)), chain[:, :-1]])
    assert np.abs(A @ chain - value * chain - below).max() <= tolerance * np.abs(chain).max()
    assert np.abs(chain[:, 0]).max() > 0


seeds = st.integers(0, 10_000)
digraphs = st.builds(random_digraph, st.integers(1, 24), st.sampled_from([1, 1.5, 2, 3]), seeds)
planted = st.builds(
    plant,
    st.dictionaries(
        st.sampled_from(list(FACTORS)),
        st.lists(st.integers(1, 3), min_size=1, max_size=2),
        min_size=1,
        max_size=3,
    ),
    seeds,
)
matrices = st.one_of(digraphs, planted.map(lambda p: p.matrix))

# Defective at zero, at another integer, and at a complex and an irrational pair.
MIXED = plant(
    {(0,): [3, 2, 1], (1,): [2, 2], (1j, -1j): [2, 1], (2**0.5, -(2**0.5)): [2], (3,): [1]}
)
