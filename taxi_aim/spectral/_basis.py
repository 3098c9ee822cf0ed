"""A basis and its dual, kept in real arithmetic where the matrix is real."""

from dataclasses import dataclass

import numpy as np

from taxi_aim.spectral._signals import along_rows, multiply
from taxi_aim.spectral._types import Array, Floats, Indices

_POWER_STEPS = 12


@dataclass(frozen=True)
class Basis:
    """The vectors of all components, one to a row.

    A vector x + iy and its conjugate are stored as x in the row of the first and y in the row of
    the second, which halves the memory and quarters the work.

    Attributes:
        vectors: The stored rows.
        duals: The rows of the inverse of ``vectors.T``.
        partner: For each row the other row of its pair, or the row itself.
        side: +1 where the row is an x, −1 where it is a y, and 0 where it is unpaired.

    """

    vectors: Array
    duals: Array
    partner: Indices
    side: Array

    def analyse(self, s: Array) -> Array:
        """V⁻¹ s."""
        stored = multiply(self.duals, s)
        return self._mix(stored, stored[self.partner], self.side, dual=True)

    def correlate(self, s: Array) -> Array:
        """Vᵀ s̄: each vector's product with the conjugate signal."""
        stored = multiply(self.vectors, s.conj())
        return self._mix(stored, stored[self.partner], self.side, dual=False)

    def synthesise(self, coefficients: Array) -> Array:
        """V c, which is real if the coefficients of every pair are conjugate."""
        side, other = along_rows(self.side, coefficients), coefficients[self.partner]
        paired = np.where(side > 0, coefficients + other, 1j * (other - coefficients))
        stored = np.where(side == 0, coefficients, paired)
        return multiply(self.vectors.T, stored if stored.imag.any() else stored.real.copy())

    def columns(self, span: slice) -> Array:
        """These columns of V."""
        other = self.vectors[self.partner[span]]
        return self._mix(self.vectors[span], other, self.side[span], dual=False).T

    def dual_rows(self, span: slice) -> Array:
        """These rows of V⁻¹."""
        other = self.duals[self.partner[span]]
        return self._mix(self.duals[span], other, self.side[span], dual=True)

    def projector_norms(self, starts: Indices, stops: Indices) -> Floats:
        """The spectral norm of the projector on each range of columns, along the others."""
        lengths = np.sqrt(self._squares(self.vectors) * (1 + np.abs(self.side)))
        norms = (
            np.sqrt(self._squares(self.duals) / (1 + np.abs(self.side)))[starts] * lengths[starts]
        )
        for k in np.flatnonzero(stops - starts > 1):
            span = slice(starts[k], stops[k])
            triangle = np.linalg.qr(self.columns(span) / lengths[span], mode="r")
            reduced = triangle @ (lengths[span, None] * self.dual_rows(span))
            size = np.abs(reduced).max()  # whose square may overflow
            norms[k] = size * np.sqrt(
                np.linalg.eigvalsh((reduced / size) @ (reduced / size).conj().T)[-1]
            )
        return np.asarray(norms)

    def _squares(self, rows: Array) -> Floats:
        """The squared norm of each row; in a pair, the mean of both."""
        squares = np.array([np.vdot(row, row).real for row in rows])
        return np.asarray((squares + squares[self.partner]) / 2)

    def condition(self) -> float:
        """An estimate of ‖V‖₂ ‖V⁻¹‖₂ with unit columns, since their scale costs no accuracy."""
        # A pair [v, v̄] is √2 [x, y] times a unitary matrix, and ‖v‖² = ‖x‖² + ‖y‖².
        weights = 1 / self._squares(self.vectors)
        return _norm(self.vectors, weights) * _norm(self.duals, 1 / weights)

    @staticmethod
    def _mix(own: Array, other: Array, sides: Array, *, dual: bool) -> Array:
        if not sides.any():
            return np.array(own)
        side = along_rows(sides, own)
        x, y = np.where(side < 0, other, own), np.where(side < 0, own, other)
        if dual:
            return np.asarray(np.where(side == 0, own, (x - 1j * side * y) / 2))
        return np.asarray(x + 1j * side * y)


def _norm(rows: Array, weights: Array) -> float:
    x = np.random.default_rng(0).standard_normal(rows.shape[1])
    for _ in range(_POWER_STEPS):
        x = ((weights * (rows @ (x / np.linalg.norm(x)))).conj() @ rows).conj()
    return float(np.sqrt(np.linalg.norm(x)))
