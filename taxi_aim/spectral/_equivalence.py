"""Whether two graphs have the same generalized eigenspaces."""

from dataclasses import dataclass

import numpy as np

from taxi_aim.spectral._labels import label_text, node_ids_of, node_order
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._size import MAX_NODES
from taxi_aim.spectral._spectrum import jordan_form
from taxi_aim.spectral._structure import JordanStructure
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Graph


@dataclass(frozen=True)
class Equivalence:
    """The verdict of ``g_equivalent``; it is true or false like ``equivalent``.

    Attributes:
        equivalent: Whether the graphs are G-equivalent.
        reason: The first difference found, or that there is none, as a sentence.

    """

    equivalent: bool
    reason: str

    def __bool__(self) -> bool:
        return self.equivalent


def g_equivalent(
    A: Graph,
    B: Graph,
    *,
    tolerance: float = 1e-7,
    weight: str | None = None,
    max_nodes: int = MAX_NODES,
) -> Equivalence:
    """Whether A and B have the same eigenvalues, each with the same generalized eigenspace.

    Algebraic and geometric multiplicities must agree, but the sizes of the Jordan blocks need not.
    ``tolerance`` bounds the sine of the angle between two spaces, and the distance between two
    eigenvalues relative to the largest entry. Graphs with the same labels are matched by them.
    """
    first, second = adjacency(A, weight=weight), adjacency(B, weight=weight)
    if first.shape != second.shape:
        reason = f"The graphs have {first.shape[0]:,} and {second.shape[0]:,} nodes."
        return Equivalence(equivalent=False, reason=reason)
    own_ids, other_ids = node_ids_of(A), node_ids_of(B)
    if own_ids and other_ids and set(map(label_text, own_ids)) != set(map(label_text, other_ids)):
        warn(["The graphs have different labels, so their nodes are matched by position."])
    elif own_ids and other_ids:
        order = node_order(other_ids, own_ids, "second graph")
        second = second[order][:, order]
    near = tolerance * max(abs(first).max(), abs(second).max())
    others = jordan_form(second, max_nodes=max_nodes)
    values = np.array([other.eigenvalue for other in others], dtype=np.complex128)
    for own in jordan_form(first, max_nodes=max_nodes):
        nearest = int(np.argmin(np.abs(values - own.eigenvalue)))
        if abs(values[nearest] - own.eigenvalue) > near:
            difference = "belongs to the first graph only"
        else:
            difference = _difference(own, others[nearest], tolerance)
        if difference:
            reason = f"The eigenvalue {own.eigenvalue:.6g} {difference}."
            return Equivalence(equivalent=False, reason=reason)
        values[nearest] = np.inf
    return Equivalence(equivalent=True, reason="All eigenvalues and generalized eigenspaces agree.")


def _difference(first: JordanStructure, second: JordanStructure, tolerance: float) -> str:
    for kind in ("algebraic", "geometric"):
        a, b = (getattr(structure, f"{kind}_multiplicity") for structure in (first, second))
        if a != b:
            return f"has {kind} multiplicities {a} and {b}"
    P, Q = first.basis(), second.basis()
    sine = float(np.linalg.norm(Q - P @ (P.conj().T @ Q), 2))
    if sine > tolerance:
        return f"has generalized eigenspaces {np.degrees(np.arcsin(min(sine, 1))):.3g}° apart"
    return ""
