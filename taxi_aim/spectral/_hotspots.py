"""The places that carry a signal's energy, and how surely they do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._band_set import BandSet
from taxi_aim.spectral._labels import in_node_order
from taxi_aim.spectral._signals import as_positions, as_signals
from taxi_aim.spectral._types import Array, Floats, Indices

_ROUNDING = 1e-12  # a smaller share of ‖s‖² is no evidence of a positive part
# What tiles leave of a signal stands in for the widest dense band, which holds about half of it.
_WIDEST_IN_REST = 0.5


@dataclass(frozen=True)
class Hotspot:
    """A node that stands for its surroundings.

    Attributes:
        node: Its index.
        band: The band in which its part of the energy is largest.
        energy_share: That part, as a share of ‖s‖².

    """

    node: int
    band: int
    energy_share: float


def find_hotspots(
    bands: BandSet,
    s: ArrayLike,
    xy_m: ArrayLike,
    *,
    count: int = 10,
    radius_m: float = 300.0,
    share: float = 0.6,
) -> list[Hotspot]:
    """The nodes with the largest parts in the strongest bands, best first.

    Args:
        bands: The bands of the graph.
        s: One signal.
        xy_m: The position of each node in metres, of shape (N, 2).
        count: The most hotspots to return. Only nodes with a positive part qualify.
        radius_m: A hotspot stands for all nodes this near.
        share: Bands other than band 0 are taken, strongest first, until they hold this of ‖s‖².
            Band 0 of tiled bands takes part too, with half of its energy.

    """
    signal = as_signals(s, bands.n_nodes, bands.node_ids)
    if signal.ndim != 1:
        raise InputError(f"Hotspots are found for one signal, but its shape is {signal.shape}.")
    xy = _checked_positions(xy_m, bands, count, radius_m, share)
    scores, best_band = _scores(bands, signal[:, None], share)
    return [
        Hotspot(int(node), int(best_band[0, node]), float(scores[0, node]))
        for node in _peaks(scores[0], xy, count, radius_m)
    ]


def hotspot_stability(
    bands: BandSet,
    daily: ArrayLike,
    xy_m: ArrayLike,
    hotspots: Sequence[Hotspot],
    *,
    resamples: int = 100,
    seed: int = 0,
    radius_m: float = 300.0,
    share: float = 0.6,
    count: int = 10,
) -> Floats:
    """For each hotspot, the share of resamples of the days that have one within ``radius_m``.

    ``daily`` has shape (days, N) and holds the signal's total for each day. A resample draws as
    many days, with replacement. The other options are those of ``find_hotspots``.
    """
    _checked_positions(xy_m, bands, count, radius_m, share)
    _check_resamples(resamples)
    if not hotspots:
        return np.empty(0)
    shape = np.shape(daily)
    if len(shape) != 2 or shape[0] == 0 or shape[1] != bands.n_nodes:
        raise InputError(f"The daily totals have shape {shape}, not (days, {bands.n_nodes}).")
    what = "table of daily totals"
    if isinstance(daily, list | tuple):
        daily = [in_node_order(day, bands.node_ids, what) for day in daily]
    days = as_signals(np.transpose(daily), bands.n_nodes, bands.node_ids, what=what)
    resampled = days @ resample_days(shape[0], resamples, seed).T
    return found_again(
        bands, resampled, xy_m, hotspots, count=count, radius_m=radius_m, share=share
    )


def resample_days(days: int, resamples: int = 100, seed: int = 0) -> Floats:
    """How often each of so many days is drawn, with replacement: a row for each resample."""
    _check_resamples(resamples)
    if days < 1:
        raise InputError(f"Stability needs at least one day, not {days}.")
    draws = np.random.default_rng(seed).multinomial(days, np.full(days, 1 / days), resamples)
    return draws.astype(np.float64)


def found_again(
    bands: BandSet,
    others: ArrayLike,
    xy_m: ArrayLike,
    hotspots: Sequence[Hotspot],
    *,
    count: int = 10,
    radius_m: float = 300.0,
    share: float = 0.6,
) -> Floats:
    """For each hotspot, the share of some other signals that have one within ``radius_m``.

    ``others`` has shape (N,) or (N, k). The options are those of ``find_hotspots``.
    """
    xy = _checked_positions(xy_m, bands, count, radius_m, share)
    signals = as_signals(others, bands.n_nodes, bands.node_ids).reshape(bands.n_nodes, -1)
    if not signals.size:
        raise InputError("There is no other signal in which to look for the hotspots.")
    places = xy[:, [hotspot.node for hotspot in hotspots]]
    found = np.zeros(len(hotspots))
    for score in _scores(bands, signals, share)[0] if hotspots else ():
        peaks = xy[:, _peaks(score, xy, count, radius_m)]
        found += (np.hypot(*(places[:, :, None] - peaks[:, None])) <= radius_m).any(axis=1)
    return np.asarray(found / signals.shape[1])


def _check_resamples(resamples: int) -> None:
    if resamples < 1:
        raise InputError(f"Stability needs at least one resample, not {resamples}.")


def _checked_positions(
    xy_m: ArrayLike, bands: BandSet, count: int, radius_m: float, share: float
) -> Floats:
    """The x and the y of the nodes, as two rows."""
    xy = as_positions(xy_m, bands.n_nodes, bands.node_ids)
    if not (count >= 0 and radius_m >= 0 and 0 < share <= 1):
        raise InputError(
            "Hotspots need count ≥ 0, radius_m ≥ 0 and 0 < share ≤ 1, "
            f"not {count}, {radius_m} and {share}."
        )
    return np.ascontiguousarray(xy.T)


def _scores(bands: BandSet, signals: Array, share: float) -> tuple[Floats, Indices]:
    """For each signal, a row of each node's largest share in a leading band, and of that band."""
    norms = np.linalg.norm(signals, axis=0)
    signals = signals / np.where(norms > 0, norms, 1)
    coefficients = bands._coefficients(signals)  # noqa: SLF001 - shared within the package
    energy = bands._energy(signals, coefficients)  # noqa: SLF001
    if bands._zero_is_rest:  # noqa: SLF001
        energy[0] *= _WIDEST_IN_REST
        leading = _leading(energy, share)
    else:
        leading = np.pad(_leading(energy[1:], share), ((1, 0), (0, 0)))
    scores = np.zeros(signals.shape)
    best_band = np.zeros(signals.shape, dtype=np.intp)
    conjugates = signals.conj()
    # Resamples share most of their leading bands, so each band is projected for all at once.
    for band in np.flatnonzero(leading.any(axis=1)).tolist():
        nodes, parts = bands._project(signals, coefficients, band)  # noqa: SLF001
        parts *= conjugates[nodes]
        best, bands_there = scores[nodes], best_band[nodes]
        better = (parts.real > best) & leading[band]
        np.putmask(bands_there, better, band)
        np.putmask(best, better, parts.real)
        scores[nodes], best_band[nodes] = best, bands_there
    return scores.T, best_band.T


def _leading(energy: Floats, share: float) -> Array:
    """Flag the strongest bands, until they hold the share."""
    order = np.argsort(-energy, axis=0, kind="stable")
    falling = np.take_along_axis(energy, order, axis=0)
    wanted = np.logical_and.accumulate(np.cumsum(falling, axis=0) - falling < share, axis=0)
    leading = np.zeros_like(wanted)
    np.put_along_axis(leading, order, wanted, axis=0)
    return leading


def _peaks(score: Floats, xy: Floats, count: int, radius_m: float) -> list[int]:
    """The best node, then the best outside its radius, and so on."""
    left = score.copy()
    x, y = xy
    peaks: list[int] = []
    while len(peaks) < count and left[node := int(np.argmax(left))] > _ROUNDING:
        peaks.append(node)
        left[(x - x[node]) ** 2 + (y - y[node]) ** 2 <= radius_m**2] = 0
    return peaks
