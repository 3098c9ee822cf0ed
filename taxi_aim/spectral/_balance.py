"""A scaling of the nodes under which the eigenvalues of a strong component are well determined."""

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import cg

from taxi_aim.spectral._lapack import routine
from taxi_aim.spectral._matrix import normalised, similar
from taxi_aim.spectral._types import Floats, Indices, Sparse

_LEAST_GAIN = 1e-3  # in the logarithm of the norm
_LARGEST_DENSE = 300  # nodes
_WORTH_IT = 4  # binary orders between two nodes


def balancing(A: Sparse) -> Indices:
    """The powers of two on the diagonal of a D that makes ‖D⁻¹ A D‖ small.

    LAPACK weighs one node at a time, and overlooks a drift along a chain of nodes, as in a biased
    random walk. So it also starts from the scaling that brings the weights nearest to one size.
    """
    entries = A.tocoo()
    between = entries.row != entries.col
    sources, targets = entries.row[between], entries.col[between]
    sizes, none = np.log2(np.abs(entries.data[between])), np.zeros(A.shape[0])
    if not len(sizes) or np.ptp(sizes) == 0:
        return none.astype(np.intp)

    def log_norm(exponents: Floats) -> float:
        return float(
            special.logsumexp(np.log(4) * (sizes + exponents[targets] - exponents[sources]))
        )

    edges = sparse.csr_array((np.abs(entries.data[between]), (sources, targets)), shape=A.shape)
    levelled, best = _levelling(sources, targets, sizes, A.shape[0]), none
    for exponents in (_by_lapack(edges, none), levelled, _by_lapack(edges, levelled)):
        if log_norm(exponents) < log_norm(best) - _LEAST_GAIN:
            best = exponents
    return np.rint(best - best.mean() if np.ptp(best) > _WORTH_IT else none).astype(np.intp)


def _levelling(sources: Indices, targets: Indices, sizes: Floats, n: int) -> Floats:
    """The exponents that fit the logarithms of all weights to one level, by least squares."""
    count = len(sizes)
    places = np.tile(np.arange(count), 3), np.concatenate([sources, targets, np.full(count, n)])
    design = sparse.csr_array((np.repeat([1.0, -1.0, 1.0], count), places), shape=(count, n + 1))
    normal, right = design.T @ design, design.T @ (sizes - sizes.mean())
    if n <= _LARGEST_DENSE:
        return np.asarray(np.linalg.solve(normal.toarray() + 1e-10 * np.eye(n + 1), right)[:n])
    return np.asarray(
        cg(normal, right, rtol=1e-8, M=sparse.diags_array(1 / normal.diagonal()))[0][:n]
    )


def _by_lapack(edges: Sparse, start: Floats) -> Floats:
    whole = np.rint(start).astype(np.intp)
    with np.errstate(over="ignore"):
        B = similar(edges, whole)
    if not np.isfinite(B.data).all():
        return start
    dense = normalised(B)[0].toarray(order="F")
    return np.asarray(
        whole + np.log2(routine("gebal", dense)(dense, scale=1, permute=0, overwrite_a=True)[3])
    )
