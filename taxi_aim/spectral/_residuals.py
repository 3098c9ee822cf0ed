"""How far vectors are from doing what a result says of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from taxi_aim.spectral._basis import Basis
from taxi_aim.spectral._chain import Chain
from taxi_aim.spectral._matrix import scaled
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._signals import multiply
from taxi_aim.spectral._types import Array, Sparse

TRUSTED = 1e-8  # a residual above it gives a warning
_PROBES = 4
_AT_ONCE = 32
_UNDERFLOW = (
    "The vectors of a chain differ in length by more than a double can hold, so the shortest are "
    "rounded to zero. decompose(A, 'eigenvector') has their directions."
)


@dataclass(frozen=True)
class Residuals:
    """The errors that a decomposition measured on itself, each relative to what it measures.

    Attributes:
        round_trip: ‖V V⁻¹s − s‖ / ‖s‖, at worst over a few random signals.
        energy: How far the energies of those signals are from summing to ‖s‖².
        recurrence: How far A takes a vector from where its eigenspace or its chain says, relative
            to the largest entry of A.

    """

    round_trip: float
    energy: float
    recurrence: float


def measure(basis: Basis, recurrence: float) -> Residuals:
    """The residuals of a basis whose recurrence is known."""
    s = np.random.default_rng(0).standard_normal((len(basis.vectors), _PROBES))
    s /= np.linalg.norm(s, axis=0)
    with np.errstate(all="ignore"):
        coefficients = basis.analyse(s)
        round_trip = _worst(basis.synthesise(coefficients) - s)
        energy = _worst((basis.correlate(s) * coefficients).sum(axis=0, keepdims=True) - 1)
    return Residuals(round_trip, energy, recurrence)


def space_residual(A: Sparse, value: complex, Q: Array) -> float:
    """How far orthonormal columns are from spanning an invariant subspace with this mean value."""
    image = (multiply(A, Q) - (value if value.imag else value.real) * Q) / _size(A)
    inside = Q.conj().T @ image
    return max(_worst(image - Q @ inside), float(abs(inside.trace())) / len(inside))


def pieces_residual(A: Sparse, pieces: Sequence[Piece]) -> float:
    """The worst ``space_residual`` of the pieces."""
    single = [piece for piece in pieces if piece.vectors.shape[1] == 1]
    found = [space_residual(A, p.value, p.vectors) for p in pieces if p.vectors.shape[1] > 1]
    for start in range(0, len(single), _AT_ONCE):
        V = np.hstack([piece.vectors for piece in single[start : start + _AT_ONCE]])
        values = np.array([piece.value for piece in single[start : start + _AT_ONCE]])
        found.append(_worst((A @ V - V * values) / _size(A)))
    return max(found, default=0.0)


def chain_residual(A: Sparse, value: complex, chains: Sequence[Chain]) -> float:
    """The largest ‖(A − λI) v[k] − v[k − 1]‖ / ‖v[k]‖, or the same for an eigenvector and zero."""
    size, worst = _size(A), 0.0
    for chain in chains:
        V = chain.columns
        miss = A @ V - (value if value.imag else value.real) * V
        with np.errstate(all="ignore"):
            miss[:, 1:] -= scaled(V[:, :-1], -np.diff(chain.exponents))
            worst = max(worst, _worst(miss / size / np.linalg.norm(V, axis=0)))
    return worst


def chain_warnings(A: Sparse, value: complex, chains: Sequence[Chain]) -> tuple[str, ...]:
    """Why these chains, each as one array of doubles, may not be trusted."""
    lost = any(chain.underflows for chain in chains)
    return inexact_vectors(chain_residual(A, value, chains)) + (_UNDERFLOW,) * lost


def inexact_vectors(residual: float) -> tuple[str, ...]:
    """The warning for vectors with this residual, if they need one."""
    sentence = (
        f"Some vectors miss their eigenspace or the recurrence of their chain by {residual:.0e} "
        "of the largest weight, so they belong to a matrix that differs by about as much."
    )
    return () if residual <= TRUSTED else (sentence,)


def _size(A: Sparse) -> float:
    return float(np.abs(A.data).max(initial=0)) or 1.0


def _worst(columns: Array) -> float:
    return float(
        np.nan_to_num(np.linalg.norm(columns, axis=0), nan=np.inf, posinf=np.inf).max(initial=0)
    )
