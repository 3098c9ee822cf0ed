"""How a trip's time is spread along its path, and how long a trip without a drop-off time takes."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from taxi_aim.arrays import Integers
from taxi_aim.routing.graph import RoutingGraph

HOUR_S = 3600
WEEK_HOURS = 168
_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday


class Pace(NamedTuple):
    """In the hour ``h`` of the week, an edge weighs ``parts[column] @ mix[h]``.

    A trip's duration is shared among its edges by their weights in the hour of its pickup. Learned
    weights are microseconds; otherwise they are lengths.

    A trip without a duration moves at `um_per_s`. If that is 0, it takes the weights of its edges,
    and ``stop_mix[h]`` microseconds for each millisecond of its turns and of `stops_ms`.
    """

    parts: Integers
    mix: Integers
    turn_ms: Integers
    stop_mix: Integers
    stops_ms: int  # what every trip loses at its two ends
    um_per_s: int = 0
    longest_s: int = 0

    @classmethod
    def by_length(cls, graph: RoutingGraph) -> Self:
        """The pace of trips that keep one speed all the way."""
        none = np.empty(0, np.int64)
        return cls(
            graph.length_um.reshape(-1, 1), np.ones((WEEK_HOURS, 1), np.int64), none, none, 0
        )

    @property
    def knows_durations(self) -> bool:
        """Whether it was learned from trips, and so can tell how long a path takes."""
        return bool(len(self.stop_mix))

    def with_settings(self, speed_kmh: float, longest_s: int) -> Self:
        """Return it ready for walking. `speed_kmh` is used only if it knows no durations."""
        um_per_s = 0 if self.knows_durations else round(speed_kmh / 3.6 * 1e6)
        return self._replace(um_per_s=um_per_s, longest_s=longest_s)

    def save(self, file: Path) -> None:
        """Write it to an ``.npz`` file."""
        np.savez(file, **self._asdict())

    @classmethod
    def load(cls, file: Path, graph: RoutingGraph) -> Self:
        """Read what `save` wrote. Routes that were not learned have no file, and go by length."""
        if not file.exists():
            return cls.by_length(graph)
        with np.load(file) as arrays:
            return cls._make(
                arrays[key] if arrays[key].ndim else int(arrays[key]) for key in cls._fields
            )


def hour_of_week(hours: Integers) -> Integers:
    """Turn hours since 1970 into hours since Monday 00:00."""
    return (hours + 24 * _EPOCH_WEEKDAY) % WEEK_HOURS
