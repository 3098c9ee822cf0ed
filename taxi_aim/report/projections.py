"""Where on the map a signal's bands and strongest components lie."""

from dataclasses import dataclass

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.report.published import Published
from taxi_aim.signals.transform import Transform
from taxi_aim.store.stages import DECOMPOSITIONS, TILES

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
    """Project each signal on the bands of its hotspots and on its leading components."""
    manifest = published.manifest
    transform = Transform.load(
        manifest.outputs_of(DECOMPOSITIONS), manifest.outputs_of(TILES).get("")
    )
    found = {}
    for signal in published.signals:
        s, bands = signal.transformed, sorted({place["band_id"] for place in signal.hotspots})
        found[signal.name] = Projections(
            {band: transform.bands.node_parts(s, band) / (s @ s) for band in bands},
            {
                index: _unit_magnitudes(transform.decompositions["aim"].project(s, index))
                for index in leading(signal.component_shares)[:_MOST_COMPONENTS]
            },
        )
    return found


def _unit_magnitudes(vector: np.ndarray) -> Floats:
    return np.asarray(np.abs(vector) / np.linalg.norm(vector))
