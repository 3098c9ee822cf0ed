"""What the map can show, in the form in which the page carries it. Counts are scaled up here."""

import numpy as np

from taxi_aim.arrays import Floats, Integers
from taxi_aim.report.means import Means
from taxi_aim.report.packing import pack
from taxi_aim.report.published import Published, Signal
from taxi_aim.report.rows import Row
from taxi_aim.report.scales import difference_scale, speed_scale, traffic_scale
from taxi_aim.report.speeds import Speeds

# An hour at a place takes a byte. To keep the file small, only so many are carried.
_MOST_TRAFFIC_CELLS = 5_000_000
_MOST_OTHER_CELLS = 1_700_000
# With fewer trips, an edge's speed is mostly that of similar streets.
_LEAST_EVIDENCE_TRIPS = 10


def traffic_layer(published: Published, traffic: Means, hours: Integers) -> Row:
    """Trips on the edges. `hours` are those of the week that have a usable day."""
    layer = _count_layer(traffic, published.manifest.scale_factor, hours, _MOST_TRAFFIC_CELLS)
    return layer | {"totals": traffic.week.sum(axis=1).tolist()}


def pickup_layer(published: Published, pickups: Means, hours: Integers) -> Row:
    """Pickups at the nodes."""
    return _count_layer(pickups, published.manifest.scale_factor, hours, _MOST_OTHER_CELLS)


def speed_layer(speeds: Speeds, hours: Integers) -> Row:
    """Speeds on the edges. All signals and hours share one scale, so that they can be compared."""
    known = speeds.evidence >= _LEAST_EVIDENCE_TRIPS
    carried = _highest(speeds.evidence * known, _MOST_OTHER_CELLS // len(hours))
    week = speeds.week[np.ix_(hours, carried)]
    return {
        "week": _week(week, carried),
        "scale": speed_scale(week[::5] if week.size else speeds.week[hours])._asdict(),
        "signals": [pack(values, root=True) for values in speeds.by_signal.values()],
        "evidence": speeds.evidence.tolist(),
        "leastEvidence": _LEAST_EVIDENCE_TRIPS,
    }


def contrast(published: Published, signal: Signal, traffic: Means) -> Row | None:
    """How a signal is set against its other signal, or else against the first.

    The page takes away the other's traffic, times `ratio`, which makes both totals the same.
    """
    names = [each.name for each in published.signals]
    other = published.signals[names.index(signal.against) if signal.against else 0]
    if other is signal or not other.values.any():
        return None
    ratio = (signal.expected if signal.against else signal.values).sum() / other.values.sum()
    extra = traffic.by_signal[signal.name] - ratio * traffic.by_signal[other.name]
    return {
        "against": names.index(other.name),
        "ratio": float(ratio),
        "isOwn": bool(signal.against),
        "scale": difference_scale(extra * published.manifest.scale_factor)._asdict(),
    }


def _count_layer(means: Means, factor: float, hours: Integers, most_cells: int) -> Row:
    peaks = means.week.max(axis=0) * factor
    carried = _highest(peaks, most_cells // len(hours))
    scaled = [values * factor for values in means.by_signal.values()]
    sample = means.week[hours[:: 5 if len(hours) > 24 else 1]] * factor
    return {
        "week": _week(means.week[np.ix_(hours, carried)] * factor, carried),
        "othersUpTo": float(np.delete(peaks, carried).max(initial=0)),
        "scale": traffic_scale(sample)._asdict(),
        "signals": [pack(values, root=True) for values in scaled],
        "scales": [traffic_scale(values)._asdict() for values in scaled],
    }


def _highest(values: Floats | Integers, count: int) -> Integers:
    """Return the positions of the highest positive values, in order."""
    top = np.argsort(-values, kind="stable")[:count]
    return np.sort(top[values[top] > 0])


def _week(values: Floats, places: Integers) -> Row:
    """Pack a row for each hour and a column for each place, as shares of the place's peak."""
    peaks = values.max(axis=0)
    return {
        "places": places.tolist(),
        "peaks": pack(peaks, root=True),
        "shares": pack(values / peaks, root=True, width=1),
    }
