"""Join components into one decomposition, in order of frequency."""

import numpy as np

from taxi_aim.errors import InputError
from taxi_aim.spectral._basis import Basis
from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._labels import NodeIds
from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._pieces import Piece
from taxi_aim.spectral._progress import announce
from taxi_aim.spectral._residuals import TRUSTED, Residuals, inexact_vectors, measure
from taxi_aim.spectral._types import EPS, Array, Indices, Sparse
from taxi_aim.spectral._variation import SHIFTS, frequency_order

_TRUSTED_CONDITION = 1e10  # beyond it fewer than six digits are certain


def assemble(
    A: Sparse,
    method: str,
    pieces: list[Piece],
    warnings: tuple[str, ...],
    recurrence: float,
    *,
    shift: str = SHIFTS[0],
    node_ids: NodeIds = None,
) -> Decomposition:
    """The decomposition whose components are these pieces and the conjugates of the pairs."""
    announce("Inverting the basis.", 2 * A.shape[0] ** 3)
    entries = [(k, side) for k, p in enumerate(pieces) for side in ((1, -1) if p.paired else (0,))]
    values = np.array([pieces[k].value for k, _ in entries], dtype=np.complex128)
    values = np.where([side < 0 for _, side in entries], values.conj(), values)
    order = frequency_order(values, shift)
    entries = [entries[i] for i in order]
    ordered = [pieces[k] for k, _ in entries]
    offsets = np.cumsum([0, *(piece.vectors.shape[1] for piece in ordered)])
    basis = _basis(A, pieces, entries, offsets)
    # The zero component of aim is orthogonal to all the others, and by far the widest.
    orthogonal = np.array([method == "aim" and not piece.value for piece in ordered])
    with np.errstate(over="ignore", invalid="ignore"):
        condition = float(np.nan_to_num(basis.condition(), nan=np.inf, posinf=np.inf))
        conditions = np.ones(len(ordered))
        conditions[~orthogonal] = basis.projector_norms(
            offsets[:-1][~orthogonal], offsets[1:][~orthogonal]
        )
    residuals = measure(basis, recurrence)
    found = (*inexact_vectors(recurrence), *_inaccuracy(method, condition, residuals))
    return Decomposition(
        method=method,
        eigenvalues=values[order],
        dimensions=np.diff(offsets),
        exact=np.array([piece.exact for piece in ordered]),
        conditions=conditions,
        condition=condition,
        kernel_dimensions=tuple(piece.kernel_dimensions for piece in ordered),
        warnings=tuple(dict.fromkeys((*warnings, *found))),
        _residuals=residuals,
        shift=shift,
        node_ids=node_ids,
        _matrix=A,
        _basis=basis,
    )


def _basis(
    A: Sparse, pieces: list[Piece], entries: list[tuple[int, int]], offsets: Indices
) -> Basis:
    n = A.shape[0]
    vectors = np.empty((n, n), dtype=A.dtype)
    partner, sides = np.arange(n), np.zeros(n, dtype=np.int8)
    starts = dict(zip(entries, offsets.tolist(), strict=False))
    for (k, side), start in starts.items():
        rows = pieces[k].vectors.T
        span = slice(start, start + len(rows))
        vectors[span] = rows if side == 0 else rows.real if side > 0 else rows.imag
        partner[span] += starts[k, -side] - start
        sides[span] = side
    return Basis(vectors, _inverse(vectors).T, partner, sides)


def _inverse(vectors: Array) -> Array:
    """The inverse in Fortran order, so that its transpose has contiguous rows."""
    factor, invert = routine("getrf", vectors), routine("getri", vectors)
    # The vectors of a chain can differ in length by many orders, which would mislead the pivoting.
    lengths = np.array([2.0 ** np.frexp(np.abs(row).max())[1] for row in vectors])
    factors, pivots, singular = factor(
        np.divide(vectors, lengths[:, None], order="F"), overwrite_a=True
    )
    if not singular:
        inverse = invert(factors, pivots, lwork=128 * len(vectors), overwrite_lu=True)[0]
        if max(abs(inverse.max()), abs(inverse.min())) < 1e100:  # false for NaN too
            inverse /= lengths
            return np.asarray(inverse)
    raise InputError(
        "The vectors of this method are linearly dependent in floating point, so they give no "
        "transform on this graph. The method 'aim' is the likeliest to give one, and jordan_form "
        "gives the eigenvalues in any case."
    )


def _inaccuracy(method: str, condition: float, residuals: Residuals) -> tuple[str, ...]:
    error = max(residuals.round_trip, residuals.energy)
    if condition <= _TRUSTED_CONDITION and error <= TRUSTED:
        return ()
    digits = int(max(0.0, -np.log10(max(condition * EPS, error))))
    way_out = "" if method == "aim" else " The method 'aim' is usually better conditioned."
    sentence = (
        f"The basis of {method!r} has condition number {condition:.1e}, because some components "
        f"are nearly parallel: as few as {digits} digits of a projection may be right, and large "
        "energies of opposite sign cancel each other. A test signal came back with an error of "
        f"{residuals.round_trip:.0e}, and the sum of its energies was off by "
        f"{residuals.energy:.0e}.{way_out}"
    )
    return (sentence,)
