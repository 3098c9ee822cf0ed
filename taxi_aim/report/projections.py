"""Where on the map a signal's bands and strongest components lie."""

import warnings
from dataclasses import dataclass

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.report.published import Published
from taxi_aim.spectral import load_decomposition
from taxi_aim.store.stages import DECOMPOSITIONS

LEADING_SHARE = 0.6
_MOST_COMPONENTS = 8  # as many as colours can tell apart


@dataclass(frozen=True)
class Projections:
    """Where one signal s lies on the nodes.

    `band_parts` has, for each band, every node's share of the energy ‖s‖². `magnitudes` has, for
    each strong component, the size of the projection P s at every node, scaled to unit norm.
    """

    band_parts: dict[int, Floats]
    magnitudes: dict[int, Floats]


def leading(shares: Floats) -> list[int]:
    """Return the positions of the largest shares, until together they hold `LEADING_SHARE`."""
    order = np.argsort(-shares, kind="stable")
    before = np.cumsum(shares[order]) - shares[order]
    wanted = np.logical_and.accumulate(before < LEADING_SHARE) & (shares[order] > 0)
    return [int(index) for index in order[wanted]]


def project_signals(published: Published) -> dict[str, Projections]:
    """Project each signal on the bands of its hotspots and on its leading components.

    All are projected at once, since the cost lies in reading the basis.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the run has reported them
        transform = load_decomposition(
            published.manifest.output(DECOMPOSITIONS, "aim")["decomposition"]
        )
        coefficients = transform.transform(np.column_stack([s.values for s in published.signals]))
    component = np.repeat(np.arange(len(transform)), transform.dimensions)
    band = published.components.band_of[component]
    found = {signal.name: Projections({}, {}) for signal in published.signals}
    wanted, columns = [], []
    for signal, own in zip(published.signals, coefficients.T, strict=True):
        for index in sorted({hotspot["band_id"] for hotspot in signal.hotspots}):
            wanted.append((signal, index, True))
            columns.append(own * (band == index))
        for index in leading(signal.component_shares)[:_MOST_COMPONENTS]:
            if transform.dimensions[index] == 1:
                found[signal.name].magnitudes[index] = _unit_magnitudes(
                    transform.basis(index)[:, 0]
                )
            else:
                wanted.append((signal, index, False))
                columns.append(own * (component == index))
    parts: np.ndarray = transform.inverse(np.column_stack(columns)).T if columns else np.empty(0)
    for (signal, index, is_band), part in zip(wanted, parts, strict=True):
        s = signal.values
        if is_band:
            found[signal.name].band_parts[index] = s * part.real / (s @ s)
        else:
            found[signal.name].magnitudes[index] = _unit_magnitudes(part)
    return found


def _unit_magnitudes(vector: np.ndarray) -> Floats:
    return np.asarray(np.abs(vector) / np.linalg.norm(vector))
