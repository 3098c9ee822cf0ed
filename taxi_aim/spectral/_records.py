"""Results as flat records of plain values, for the commands to print."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from taxi_aim.spectral._decomposition import Decomposition
from taxi_aim.spectral._files.signals import Signals
from taxi_aim.spectral._structure import JordanStructure
from taxi_aim.spectral._types import Floats


def structure_records(structures: Iterable[JordanStructure]) -> list[dict[str, Any]]:
    """One record for each eigenvalue; ``value`` is its real part, an integer if it is one."""
    return [
        {
            "value": s.eigenvalue.real,
            "imaginary": s.eigenvalue.imag or 0,
            "exact": s.exact,
            "algebraic_multiplicity": s.algebraic_multiplicity,
            "geometric_multiplicity": s.geometric_multiplicity,
            "kernel_dimensions": s.kernel_dimensions,
        }
        for s in structures
    ]


def energy_records(d: Decomposition, signals: Signals, top: int | None) -> list[dict[str, Any]]:
    """One record for each signal and component; a zero signal has no shares."""
    energy, totals = d.energy(signals.values), np.sum(signals.values**2, axis=0)
    frequencies = d.frequencies
    return [
        {
            **_component(d, signals.names[k], i),
            "dimension": int(d.dimensions[i]),
            "frequency": float(frequencies[i]),
            "condition": float(d.conditions[i]),
            "energy": float(energy[i, k]),
            "energy_share": float(energy[i, k] / totals[k]) if totals[k] else None,
        }
        for k, i in _chosen(energy, top)
    ]


def coefficient_records(
    d: Decomposition, signals: Signals, top: int | None
) -> list[dict[str, Any]]:
    """One record for each signal and basis vector."""
    coefficients = d.transform(signals.values)
    return [
        {
            **_component(d, signals.names[k], i),
            "vector": j,
            "coefficient_re": float(coefficients[j, k].real),
            "coefficient_im": float(coefficients[j, k].imag),
        }
        for k, i in _chosen(d.energy(signals.values), top)
        for j in range(d.offsets[i], d.offsets[i + 1])
    ]


def _component(d: Decomposition, signal: str, i: int) -> dict[str, Any]:
    return {
        "signal": signal,
        "component": i,
        "eigenvalue_re": float(d.eigenvalues[i].real),
        "eigenvalue_im": float(d.eigenvalues[i].imag),
    }


def _chosen(energy: Floats, top: int | None) -> Iterator[tuple[int, int]]:
    """Each signal with all components from smooth to rough, or with its strongest."""
    for k, column in enumerate(energy.T):
        order = np.arange(len(column)) if top is None else np.argsort(-column, kind="stable")[:top]
        yield from ((k, i) for i in order.tolist())
