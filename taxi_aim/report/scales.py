"""Classes of values and their colours, which differ in lightness and so suit any colour vision."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from taxi_aim.arrays import Floats

_RAMP = ("#d5d9de", "#f2cf63", "#f39a3b", "#dd513a", "#a52c60", "#5f136e", "#160b39")
_DIVERGING = ("#08467d", "#2f8ac4", "#9ccbe6", _RAMP[0], "#f6bd7f", "#e0731a", "#8f3300")
_SLOW_TO_FAST = ("#5c0a2e", "#b3261e", "#e8722c", "#edb84a", "#8cc7b5", "#a3cdee")
_SLOWER_SHARES = (0.05, 0.2, 0.45, 0.7, 0.9)
_STEPS = (1, 1.5, 2, 3, 4, 5, 6, 8)
_OF_THE_TOP = (0.02, 0.08, 0.2, 0.4, 0.65, 1)

# Okabe and Ito's palette.
DISTINCT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")


class Scale(NamedTuple):
    """Class ``i`` holds the values from ``breaks[i - 1]`` up to ``breaks[i]``.

    Its level, from 0 to 6, says how thick its lines are. Higher levels are drawn on top.
    """

    breaks: list[float]
    colours: list[str]
    labels: list[str]
    levels: list[int]


def traffic_scale(values: Floats) -> Scale:
    """Round breaks, such that about one value in a hundred is in the darkest class."""
    positive = values[values > 0]
    if not len(positive):
        return Scale([], [_RAMP[0]], ["0"], [0])
    top = np.quantile(positive, 0.985)
    breaks = [_round_down(top * share) for share in _OF_THE_TOP]
    return Scale(breaks, list(_RAMP), _labels(breaks), list(range(len(_RAMP))))


def speed_scale(values: Floats) -> Scale:
    """Breaks at whole numbers. The slowest twentieth is darkest and thickest."""
    breaks: list[float] = []
    for value in np.quantile(values, _SLOWER_SHARES) if values.size else _SLOWER_SHARES:
        breaks.append(max(round(value), max(breaks, default=0) + 1))
    return Scale(breaks, list(_SLOW_TO_FAST), _labels(breaks), [5, 4, 3, 2, 2, 2])


def difference_scale(values: Floats) -> Scale:
    """Round breaks on both sides of zero: blue for less, and orange for more."""
    if not values.any():
        return traffic_scale(values)
    top = np.quantile(np.abs(values[values != 0]), 0.995)
    steps = [_round_down(top * share) for share in (0.15, 0.45, 1)]
    sizes = [f"{_plain(low)} – {_plain(high)}" for low, high in pairwise(steps)]
    sizes.append(f"over {_plain(steps[-1])}")
    less, more = ([f"{size} {word}" for size in sizes] for word in ("fewer", "more"))
    return Scale(
        [*(-step for step in reversed(steps)), *steps],
        list(_DIVERGING),
        [*reversed(less), "about the same", *more],
        [6, 4, 2, 0, 2, 4, 6],
    )


def _labels(breaks: list[float]) -> list[str]:
    between = [f"{_plain(low)} – {_plain(high)}" for low, high in pairwise(breaks)]
    return [f"under {_plain(breaks[0])}", *between, f"{_plain(breaks[-1])} or more"]


def _round_down(value: float) -> float:
    unit = 10.0 ** np.floor(np.log10(value))
    step = max((step for step in _STEPS if step * unit <= value), default=1)
    return float(f"{step * unit:.2g}")


def _plain(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else np.format_float_positional(value, trim="-")
