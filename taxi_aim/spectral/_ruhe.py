"""Ruhe's test for a numerically multiple eigenvalue."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._matrix import exact_adjacency, shifted
from taxi_aim.spectral._ranks import kernels_at
from taxi_aim.spectral._size import MAX_NODES, check_size
from taxi_aim.spectral._spectrum import is_integer_problem
from taxi_aim.spectral._types import Graph


@dataclass(frozen=True)
class RuheRow:
    """The singular values of one power on both sides of its kernel.

    Attributes:
        power: k.
        kernel_dimension: m_k.
        rank: N − m_k.
        last_nonzero: σ number N − m_k of the power; None if its rank is 0.
        first_zero: σ number N − m_k + 1; None if its kernel is empty.
        holds: Whether ``last_nonzero`` > α > δ > ``first_zero``.

    """

    power: int
    kernel_dimension: int
    rank: int
    last_nonzero: float | None
    first_zero: float | None
    holds: bool


@dataclass(frozen=True)
class RuheTest:
    """The table of singular values, which ``str`` prints.

    Attributes:
        rows: One for each power.
        exact: Whether the kernel dimensions are exact, rather than counts of σ below δ.

    """

    rows: tuple[RuheRow, ...]
    exact: bool

    @property
    def is_numerical_zero(self) -> bool:
        """Whether the first power has a kernel behind a clear gap."""
        return self.rows[0].holds

    @property
    def max_chain_length(self) -> int:
        """The last power up to which the test holds and the kernel grows; chains can be longer."""
        before = length = 0
        for row in self.rows:
            if not row.holds or row.kernel_dimension <= before:
                break
            before, length = row.kernel_dimension, row.power
        return length

    def __str__(self) -> str:
        def shown(value: float | None) -> str:
            return "-" if value is None else f"{value:.4e}"

        line = "{:>3} {:>6} {:>6} {:>13} {:>13} {:>6}".format
        lines = [
            line(
                r.power,
                r.kernel_dimension,
                r.rank,
                shown(r.last_nonzero),
                shown(r.first_zero),
                "yes" if r.holds else "no",
            )
            for r in self.rows
        ]
        return "\n".join([line("k", "m_k", "N-m_k", "last nonzero", "first zero", "holds"), *lines])


def ruhe_test(
    A: Graph,
    eigenvalue: complex = 0,
    *,
    powers: int | None = None,
    alpha: float = 1e-11,
    delta: float = 1e-14,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> RuheTest:
    """Look for a gap in the singular values of the powers of A − λI, scaled to σ₁ = 1.

    Args:
        A: The matrix or graph.
        eigenvalue: λ.
        powers: The number of rows. By default the table ends where the kernels stop growing, or,
            if they are not known exactly, at the first failure.
        alpha: Nonzero singular values must exceed this.
        delta: Zero singular values must stay below this.
        weight: The edge attribute that holds a graph object's weights.
        max_nodes: Larger graphs are refused: each row costs a dense SVD.

    """
    if not (0 < delta < alpha and (powers is None or powers >= 1) and np.isfinite(eigenvalue)):
        raise InputError("Ruhe's test needs 0 < delta < alpha, powers ≥ 1 and a finite eigenvalue.")
    matrix, value = exact_adjacency(A, weight), complex(eigenvalue)
    n = len(matrix)
    check_size(n, max_nodes=max_nodes)
    known = None
    if is_integer_problem(matrix, value):
        known = kernels_at(matrix, Fraction(value.real), n).dimensions or (0,)
    M = shifted(matrix.doubles, value)
    power = M.toarray()
    values = np.linalg.svdvals(power)
    scale = values[0] or 1.0
    power, values = power / scale, values / scale
    rows: list[RuheRow] = []
    for k in range(1, (powers or len(known or range(n))) + 1):
        if rows:
            power = M @ power / scale
            values = np.linalg.svdvals(power)
        nullity = known[min(k, len(known)) - 1] if known else int(np.sum(values < delta))
        open_ended = powers is None and known is None
        if open_ended and rows and (not rows[-1].holds or nullity <= rows[-1].kernel_dimension):
            break
        above = float(values[n - nullity - 1]) if nullity < n else None
        below = float(values[n - nullity]) if nullity else None
        holds = below is not None and below < delta and (above is None or above > alpha)
        rows.append(RuheRow(k, nullity, n - nullity, above, below, holds))
    return RuheTest(tuple(rows), exact=known is not None)
