"""A graph Fourier transform, ready to be applied to signals."""

import math
from dataclasses import astuple, dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral._basis import Basis
from taxi_aim.spectral._labels import NodeIds, loaded_ids, saved_ids, without_labels
from taxi_aim.spectral._matrix import shifted
from taxi_aim.spectral._residuals import Residuals, measure
from taxi_aim.spectral._signals import along_rows, as_signals
from taxi_aim.spectral._storage import read_folder, write_folder
from taxi_aim.spectral._trust import warn
from taxi_aim.spectral._types import Array, Floats, Indices, Sparse
from taxi_aim.spectral._variation import (
    SHIFTS,
    frequencies,
    frequency_warnings,
    smoothest,
    space_variation,
    total_variation,
)

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

_PER_COMPONENT = ("eigenvalues", "dimensions", "exact", "conditions")
_CUTOFF_SLACK = 1e-10  # a frequency that equals a cutoff but for rounding counts as equal


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """The components of a graph, from smooth to rough. Made by ``decompose``.

    A signal has shape (N,), or (N, k) for k signals at once. Arrays hold one entry a component.

    Attributes:
        method: How the space was split.
        eigenvalues: The eigenvalue of each component; conjugates are separate components.
        dimensions: The dimension of each.
        exact: Whether its eigenvalue and Jordan structure come from exact arithmetic.
        conditions: The spectral norm of its projector, 1 if that is orthogonal.
        condition: An estimate of the condition number of the whole basis, with unit columns.
        kernel_dimensions: dim Ker (A − λI)^k for k = 1 … index, at its eigenvalue.
        warnings: Why results may not be trusted, as sentences.
        shift: Whether the matrix is an ``adjacency`` matrix or a ``laplacian``.
        node_ids: The label of each node, if the graph had labels.

    """

    method: str
    eigenvalues: Array
    dimensions: Indices
    exact: Array
    conditions: Floats
    condition: float
    kernel_dimensions: tuple[tuple[int, ...], ...]
    warnings: tuple[str, ...]
    shift: str = SHIFTS[0]
    node_ids: NodeIds = None
    _residuals: Residuals | None = field(default=None, kw_only=True)
    _matrix: Sparse = field(kw_only=True)
    _basis: Basis = field(kw_only=True)

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def __repr__(self) -> str:
        return f"<Decomposition {self.method!r}: {self.n_nodes} nodes, {len(self)} components>"

    @property
    def n_nodes(self) -> int:
        """N."""
        return int(self._matrix.shape[0])

    @cached_property
    def residuals(self) -> Residuals:
        """The errors that it measured on itself. One saved without them has no recurrence."""
        return self._residuals or measure(self._basis, math.nan)

    @cached_property
    def frequency_warnings(self) -> tuple[str, ...]:
        """Why the frequencies would mislead, as sentences. The pass filters raise them."""
        return frequency_warnings(self._matrix, self.eigenvalues, self.shift)

    @cached_property
    def offsets(self) -> Indices:
        """Component i owns the coefficients ``offsets[i]:offsets[i + 1]``."""
        return np.concatenate([[0], np.cumsum(self.dimensions)])

    @cached_property
    def algebraic_multiplicities(self) -> Indices:
        """The algebraic multiplicity of each component's eigenvalue."""
        return np.array([kernels[-1] for kernels in self.kernel_dimensions])

    @cached_property
    def geometric_multiplicities(self) -> Indices:
        """The geometric multiplicity of each component's eigenvalue."""
        return np.array([kernels[0] for kernels in self.kernel_dimensions])

    @cached_property
    def max_chain_lengths(self) -> Indices:
        """The longest Jordan chain of each component's eigenvalue."""
        return np.array([len(kernels) for kernels in self.kernel_dimensions])

    @property
    def tv_bounds(self) -> Floats:
        """|1 − λ| + 1, which bounds the total variation of whole Jordan chains."""
        return np.asarray(np.abs(smoothest(self.shift) - self.eigenvalues) + 1)

    @property
    def class_total_variations(self) -> Floats:
        """The supremum of the total variation over all G-equivalent graphs and their chains.

        It is |1 − λ| + 1 for a defective eigenvalue, and |1 − λ| for any other.
        """
        return np.asarray(
            np.abs(smoothest(self.shift) - self.eigenvalues) + (self.max_chain_lengths > 1)
        )

    @property
    def frequencies(self) -> Floats:
        """From 0, the smoothest, to 2: |1 − λ/ρ|, or 2 |λ|/ρ for a Laplacian."""
        return frequencies(self.eigenvalues, self.shift)

    def transform(self, s: ArrayLike) -> Array:
        """The N complex coefficients V⁻¹s, grouped by component."""
        return self._basis.analyse(as_signals(s, self.n_nodes, self.node_ids)).astype(np.complex128)

    def inverse(self, coefficients: ArrayLike) -> Array:
        """The signal V c with these coefficients."""
        c = as_signals(without_labels(coefficients), self.n_nodes, what="array of coefficients")
        return self._basis.synthesise(c)

    def project(self, s: ArrayLike, component: int) -> Array:
        """P s: the part of s in one component, along all the others."""
        span = self._span(component)
        coefficients = self._basis.dual_rows(span) @ as_signals(s, self.n_nodes, self.node_ids)
        return np.asarray(self._basis.columns(span) @ coefficients)

    def complex_energy(self, s: ArrayLike) -> Array:
        """The energy sᴴ P s of each component, by the generalized Parseval identity."""
        signal = as_signals(s, self.n_nodes, self.node_ids)
        terms = self._basis.correlate(signal) * self._basis.analyse(signal)
        return np.add.reduceat(terms, self.offsets[:-1]).astype(np.complex128)

    def energy(self, s: ArrayLike) -> Floats:
        """The real part of each component's energy. They sum to ‖s‖²; some can be negative."""
        return self.complex_energy(s).real.copy()

    def strongest(self, s: ArrayLike, share: float = 0.6) -> Indices:
        """The components in falling order of energy, until they hold this share of ‖s‖²."""
        energy = self.energy(s)
        if energy.ndim != 1 or not 0 < share <= 1:
            raise InputError("Components are ranked for one signal, up to a share in (0, 1].")
        order = np.argsort(-energy, kind="stable")
        before = np.cumsum(energy[order]) - energy[order]
        return order[np.logical_and.accumulate(before < share * energy.sum()) & (energy[order] > 0)]

    def basis(self, component: int | None = None) -> Array:
        """The columns of V that span one component, or all of V."""
        return self._basis.columns(slice(None) if component is None else self._span(component))

    def component_matrix(self, component: int, order: int = 0) -> "LinearOperator[Any]":
        """(A − λI)^k P / k! as a linear operator; order 0 is the projector P itself."""
        from scipy.sparse.linalg import aslinearoperator

        if order < 0:
            raise InputError(f"The order of a component matrix cannot be negative, as {order} is.")
        span = self._span(component)
        columns, M = self._basis.columns(span), shifted(self._matrix, self.eigenvalues[component])
        for k in range(1, order + 1):
            columns = M @ columns / k
        return aslinearoperator(columns) @ aslinearoperator(self._basis.dual_rows(span))

    def total_variation(self, component: int) -> float:
        """‖V − A V‖₁ with ‖V‖₁ = 1, where V are Jordan chains that span the component.

        For ``aim`` and ``aim-oblique`` it does not depend on the numbering of the nodes. The zero
        component of ``aim`` is not made of chains, and can exceed ``tv_bounds``.
        """
        V, value = self.basis(component), self.eigenvalues[component]
        if self.method in ("jordan", "eigenvector") or V.shape[1] == 1:
            return total_variation(self._matrix, V, shift=self.shift)
        invariant = self.method == "aim-oblique" or (self.method == "aim" and value != 0)
        index = self.max_chain_lengths[component] if invariant else 1
        return space_variation(self._matrix, value, V, int(index), self.shift)

    def filter(self, s: ArrayLike, gains: ArrayLike) -> Array:
        """Σ gains[i] P_i s, for one gain a component."""
        factors = np.asarray(gains)
        if factors.shape != (len(self),) or not np.isfinite(factors).all():
            raise InputError(f"A filter needs {len(self):,} finite gains, one for each component.")
        coefficients = self.transform(s)
        return self.inverse(
            along_rows(np.repeat(factors, self.dimensions), coefficients) * coefficients
        )

    def low_pass(self, s: ArrayLike, cutoff: float) -> Array:
        """The part of s at frequencies up to and including the cutoff."""
        return self.band_pass(s, -math.inf, cutoff)

    def high_pass(self, s: ArrayLike, cutoff: float) -> Array:
        """The part of s at frequencies above the cutoff."""
        return self.band_pass(s, cutoff, math.inf)

    def band_pass(self, s: ArrayLike, low: float, high: float) -> Array:
        """The part of s at frequencies above ``low``, up to and including ``high``."""
        if not low <= high:
            raise InputError(f"The band from {low} to {high} is not a range of frequencies.")
        warn(self.frequency_warnings)
        at = self.frequencies - _CUTOFF_SLACK
        return self.filter(s, (low < at) & (at <= high))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write plain ``.npy`` and JSON files for ``load_decomposition``."""
        names = ("method", "condition", "kernel_dimensions", "warnings", "shift")
        facts = {name: getattr(self, name) for name in names} | saved_ids(self.node_ids)
        facts["residuals"] = self._residuals and astuple(self._residuals)
        arrays = {name: getattr(self, name) for name in _PER_COMPONENT} | vars(self._basis)
        arrays |= {name: getattr(self._matrix, name) for name in ("data", "indices", "indptr")}
        write_folder(folder, "decomposition", facts, arrays)

    def _span(self, component: int) -> slice:
        if not -len(self) <= component < len(self):
            raise InputError(f"There is no component {component}: there are {len(self):,}.")
        index = component % len(self)
        return slice(self.offsets[index], self.offsets[index + 1])


def load_decomposition(folder: str | PathLike[str]) -> Decomposition:
    """A saved decomposition, with its basis mapped from disk rather than read."""
    facts, arrays = read_folder(folder, "decomposition")
    n = len(arrays["vectors"])
    return Decomposition(
        method=facts["method"],
        condition=facts["condition"],
        kernel_dimensions=tuple(map(tuple, facts["kernel_dimensions"])),
        warnings=tuple(facts["warnings"]),
        shift=facts.get("shift", SHIFTS[0]),
        node_ids=loaded_ids(facts),
        _residuals=Residuals(*facts["residuals"]) if facts.get("residuals") else None,
        _matrix=sparse.csr_array(
            (arrays["data"], arrays["indices"], arrays["indptr"]), shape=(n, n), copy=True
        ),
        _basis=Basis(arrays["vectors"], arrays["duals"], arrays["partner"], arrays["side"]),
        **{name: arrays[name] for name in _PER_COMPONENT},
    )
