"""Any accepted form of a graph, as one checked sparse matrix."""

from graphlib import TopologicalSorter
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral._fractions import ExactMatrix, read_fractions
from taxi_aim.spectral._labels import aligned_table, is_frame
from taxi_aim.spectral._types import Array, Graph, Indices, Sparse


def adjacency(graph: Graph, *, weight: str | None = None) -> Sparse:
    """The adjacency matrix as a CSR array; ``A[i, j]`` is the edge from ``i`` to ``j``.

    A graph object gives a 0/1 matrix in its own order of nodes, unless ``weight`` names an edge
    attribute; the weights of parallel edges then add up. A pandas frame is aligned by its labels.
    """
    if not is_frame(graph):  # which has an attribute for each of its columns
        if hasattr(graph, "get_edgelist"):
            return _from_igraph(graph, weight)
        if hasattr(graph, "is_multigraph"):
            return _from_networkx(graph, weight)
    if weight is not None:
        raise InputError("weight names an attribute of a graph object; a matrix holds its own.")
    return _checked(_table(graph))


def exact_adjacency(graph: Graph, weight: str | None) -> ExactMatrix:
    """The adjacency matrix with its fractions; long integers keep all their digits."""
    A = adjacency(graph, weight=weight)
    table, long = _table(graph), np.abs(A.data).max(initial=0) >= 2**53
    if isinstance(table, list | tuple):
        table = np.array(table, dtype=object if long else None)
    kind = getattr(getattr(table, "dtype", None), "kind", None)
    if not A.nnz or not (kind == "O" or (kind in ("i", "u") and long)):
        return read_fractions(A)
    places = A.nonzero()
    entries = (table.tocsr() if hasattr(table, "tocsr") else np.asarray(table))[places]
    given = [int(x) if isinstance(x, np.integer) else x for x in np.asarray(entries).ravel()]
    rational = all(isinstance(x, Rational) for x in given)
    return read_fractions(A, given if rational and given != A.data.tolist() else None)


def from_edges(
    n_nodes: int, ends: ArrayLike, weights: ArrayLike | None, *, directed: bool
) -> Sparse:
    """The matrix of edges given as pairs of node indices; without weights, repeats count once."""
    pairs = np.asarray(ends, dtype=np.intp).reshape(-1, 2)
    values = np.ones(len(pairs)) if weights is None else _numbers(weights)
    if not directed:
        between = pairs[:, 0] != pairs[:, 1]
        pairs = np.vstack([pairs, pairs[between, ::-1]])
        values = np.concatenate([values, values[between]])
    A = _checked(sparse.coo_array((values, (pairs[:, 0], pairs[:, 1])), shape=(n_nodes, n_nodes)))
    if weights is None:
        A.data[:] = 1
    return A


def shifted(A: Sparse, value: complex) -> Sparse:
    """A − λI, real if both are."""
    shift = complex(value) if value.imag else float(value.real)
    return sparse.csr_array(A - sparse.diags_array(np.full(A.shape[0], shift)))


def scaled(values: Array, exponents: ArrayLike) -> Array:
    """Real or complex values times 2 to these powers, which rounds nothing."""
    powers = np.asarray(exponents, dtype=np.intc)
    if np.iscomplexobj(values):
        return np.asarray(np.ldexp(values.real, powers) + 1j * np.ldexp(values.imag, powers))
    return np.asarray(np.ldexp(values, powers))


def similar(A: Sparse, exponents: Array) -> Sparse:
    """D⁻¹ A D, where D is diagonal with 2 to these powers."""
    change = exponents[A.indices] - np.repeat(exponents, np.diff(A.indptr))
    return sparse.csr_array((scaled(A.data, change), A.indices, A.indptr), shape=A.shape)


def normalised(A: Sparse) -> tuple[Sparse, int]:
    """A over the power of two that brings its largest entry near 1, and that exponent.

    No sum of squares overflows then, whatever the unit of the weights.
    """
    exponent = int(np.frexp(np.abs(A.data).max(initial=0))[1])
    data = scaled(A.data, -exponent)
    return sparse.csr_array((data, A.indices, A.indptr), shape=A.shape), exponent


def strong_components(A: Sparse) -> list[Indices]:
    """The nodes of each strong component, which comes after all that it has a path to."""
    from scipy.sparse.csgraph import connected_components

    pattern = sparse.csr_array((np.ones(A.nnz), A.indices, A.indptr), shape=A.shape)
    count, labels = connected_components(pattern, connection="strong")
    sources, targets = (labels[ends] for ends in pattern.nonzero())
    between = sources != targets
    after: dict[int, list[int]] = {label: [] for label in range(count)}
    for source, target in zip(sources[between].tolist(), targets[between].tolist(), strict=True):
        after[source].append(target)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    return [members[label] for label in TopologicalSorter(after).static_order()]


def _table(graph: Graph) -> Graph:
    """The entries of a frame, of a graph from ``read_graph`` or PyGSP, or of a matrix."""
    if is_frame(graph):
        return aligned_table(graph)
    if hasattr(graph, "node_ids") and hasattr(graph, "matrix"):
        return graph.matrix
    return graph.W if hasattr(graph, "W") else graph


def _from_igraph(graph: Graph, weight: str | None) -> Sparse:
    weights = None
    if weight is not None and graph.ecount():
        known = weight in graph.es.attributes()
        weights = _present(graph.es[weight] if known else [None], weight)
    return from_edges(graph.vcount(), graph.get_edgelist(), weights, directed=graph.is_directed())


def _from_networkx(graph: Graph, weight: str | None) -> Sparse:
    index = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    weights = None if weight is None else _present([e[2].get(weight) for e in edges], weight)
    ends = [(index[source], index[target]) for source, target, _ in edges]
    return from_edges(len(index), ends, weights, directed=graph.is_directed())


def _present(weights: list[Any], name: str) -> list[Any]:
    if any(value is None for value in weights):
        raise InputError(f"Not every edge has the attribute {name!r} that was named as the weight.")
    return weights


def _numbers(values: ArrayLike) -> Any:  # noqa: ANN401 - real or complex
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            return array.astype(np.complex128)
        return array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, copy=False)
    except OverflowError:
        raise InputError("The matrix holds a number beyond 1e308. Divide it by a factor.") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"The matrix must hold numbers in rows of one length: {error}.") from None


def _checked(matrix: Graph) -> Sparse:
    if not sparse.issparse(matrix):
        matrix = _numbers(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The matrix must be square, but its shape is {matrix.shape}.")
    if matrix.shape[0] == 0:
        raise InputError("The graph has no nodes.")
    kind = np.complex128 if matrix.dtype.kind == "c" else np.float64
    A: Sparse = sparse.csr_array(matrix.astype(kind), copy=True)
    A.sum_duplicates()
    if not np.isfinite(A.data).all():
        entries = A.tocoo()
        at = np.flatnonzero(~np.isfinite(entries.data))[0]
        raise InputError(
            f"The matrix holds NaN or infinity, first at [{entries.row[at]}, {entries.col[at]}]."
        )
    if not A.data.imag.any():
        A = A.real.copy()
    A.eliminate_zeros()
    return A
