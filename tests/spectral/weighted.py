"""Weighted and badly scaled matrices, and their Jordan forms by dense exact arithmetic."""

import math
import warnings
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz_mat

from taxi_aim.spectral import SpectralWarning
from tests.spectral.graphs import FACTORS, plant, random_digraph


def true_form(A):
    """Each eigenvalue with its kernel dimensions, taking every double as the fraction it is."""
    entries = [[Fraction(x) for x in row] for row in np.asarray(A, dtype=float).tolist()]
    denominator = math.lcm(*(x.denominator for row in entries for x in row))
    M = fmpz_mat([[int(x * denominator) for x in row] for row in entries])
    n, form = len(entries), []
    identity = fmpz_mat(np.eye(n, dtype=int).tolist())
    for factor, multiplicity in M.charpoly().factor()[1]:
        dimensions = [1]
        if multiplicity > 1:
            at_matrix, power, dimensions = 0 * identity, identity, []
            for coefficient in factor.coeffs()[::-1]:
                at_matrix = at_matrix * M + coefficient * identity
            while dimensions[-1:] != [multiplicity]:
                power *= at_matrix
                dimensions.append((n - power.rank()) // factor.degree())
        roots = factor.complex_roots()
        form += [(complex(root * fmpq(1, denominator)), dimensions) for root, _ in roots]
    return form


def same_form(found, expected, tolerance=1e-6):
    """Whether each eigenvalue is there, to a tolerance relative to itself, with its kernels."""
    left = [(complex(value), list(dimensions)) for value, dimensions in found]
    for value, dimensions in expected:
        fitting = [x for x in left if x[1] == dimensions]
        nearest = min(fitting, key=lambda x: abs(x[0] - value), default=None)
        if nearest is None or abs(nearest[0] - value) > tolerance * abs(value):
            return False
        left.remove(nearest)
    return not left


def form_of(structures):
    return [(s.eigenvalue, s.kernel_dimensions) for s in structures]


def with_warnings(function, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*arguments)
    assert [str(w.message) for w in caught if w.category is not SpectralWarning] == []
    return result, [str(w.message) for w in caught]


def food_web(rng, n):
    """Flows that mostly go up the food chain and back through detritus, over nine orders."""
    pattern = np.triu(rng.random((n, n)) < 4 / n, 1) | (rng.random((n, n)) < 0.3 / n)
    pattern[:, 1] |= rng.random(n) < 0.6
    pattern[:, 0] = pattern[-1] = False
    flows = 10 ** rng.uniform(-6, 3, (n, n))
    return pattern * np.array([[float(f"{x:.5g}") for x in row] for row in flows])


def weighted_digraph(rng, n):
    return random_digraph(n, 2, rng) * 10 ** rng.uniform(-4, 4, (n, n))


def plain_digraph(rng, n):
    return random_digraph(n, rng.choice([1.2, 2, 3]), rng)


def counted_digraph(rng, n):
    return random_digraph(n, 2, rng) * rng.integers(1, 4, (n, n))


def planted_blocks(rng, _):
    roots = [list(FACTORS)[k] for k in rng.choice(len(FACTORS), 3, replace=False)]
    return plant({r: rng.integers(1, 4, rng.integers(1, 3)).tolist() for r in roots}, rng).matrix


def triangular(rng, n):
    return np.diag(rng.integers(0, 6, n) / 4) + np.triu(weighted_digraph(rng, n), 1)


def biased_walk(rng, n):
    up = rng.uniform(0.6, 0.95)
    return up * np.eye(n, k=1) + (1 - up) * np.eye(n, k=-1)


KINDS = [
    food_web,
    weighted_digraph,
    plain_digraph,
    counted_digraph,
    planted_blocks,
    triangular,
    biased_walk,
]


@dataclass
class Disguised:
    matrix: np.ndarray
    form: list


def disguised(kind, seed, most_nodes=20):
    """A matrix of this kind that is relabelled, and at random scaled and made similar."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    A = kind(rng, int(rng.integers(4, most_nodes + 1))).astype(float)
    n, form = len(A), true_form(A)
    scale = rng.choice([1, 10.0 ** rng.integers(-100, 101), 10 ** rng.uniform(-100, 100)])
    d = [np.ones(n), 2.0 ** rng.integers(-20, 21, n), 10 ** rng.uniform(-6, 6, n)][rng.integers(3)]
    order = rng.permutation(n)
    matrix = (scale * A * d / d[:, None])[order][:, order]
    return Disguised(matrix, [(scale * value, dimensions) for value, dimensions in form])


def path(n):
    return np.eye(n, k=1)


def two_stars(leaves=20, between=20):
    """Two stars that a long path joins, so that the largest eigenvalues differ by 1e-13."""
    n = 2 * leaves + between + 2
    A = np.zeros((n, n))
    spine = np.arange(between + 2)
    A[spine[:-1], spine[1:]] = 1
    A[0, between + 2 : between + 2 + leaves] = A[between + 1, between + 2 + leaves :] = 1
    return A + A.T
