"""The nodes among which the end of a trip is drawn when only its zone is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from taxi_aim.arrays import Integers

End = Literal["pickup", "dropoff"]
NodeWeights = Mapping[End, NDArray[np.int64]]

_MAX_SLOTS = 1 << 15
_MAX_DENSE_ID = 1 << 20


@dataclass(frozen=True)
class ZoneNodes:
    """What ends are drawn from. Each zone has a run of slots for pickups and one for drop-offs.

    A node fills a share of the slots that follows its weight, and a draw picks a slot.

    Attributes:
        zone_ids: The codes of the zones that have nodes, in rising order.
        starts: Where the runs begin in `slots`: those of the pickups, those of the drop-offs,
            and the end of the last.
        slots: Node indices.
        aliases: Two rows: the codes of names and further ids, in rising order, and of their zones.

    """

    zone_ids: NDArray[np.int64]
    starts: NDArray[np.int64]
    slots: NDArray[np.int32]
    aliases: NDArray[np.int64] = field(default_factory=lambda: np.empty((2, 0), np.int64))

    @classmethod
    def build(
        cls,
        members: Mapping[int, NDArray[np.int32]],
        weights: NodeWeights,
        aliases: Mapping[int, int],
    ) -> Self:
        """Fill the slots of each zone. If no node of a zone has a weight, all are as likely."""
        zone_ids = sorted(members)
        runs = [
            _slots(members[zone], weight[members[zone]])
            for weight in (weights["pickup"], weights["dropoff"])
            for zone in zone_ids
        ]
        return cls(
            zone_ids=np.array(zone_ids, dtype=np.int64),
            aliases=np.array(sorted(aliases.items()), np.int64).reshape(-1, 2).T,
            starts=np.cumsum([0, *map(len, runs)], dtype=np.int64),
            slots=np.concatenate([np.empty(0, np.int32), *runs], dtype=np.int32),
        )

    def resolve(self, codes: Integers) -> Integers:
        """Replace the code of a zone's name or further id by that of its id."""
        names, zones = self.aliases
        if not len(names) or not len(codes) or codes.min() > names[-1]:
            return codes
        at = np.searchsorted(names, codes) % len(names)
        return np.where(names[at] == codes, zones[at], codes)

    def draw(self, zone_ids: Integers, seeds: NDArray[np.uint64], *, end: End) -> NDArray[np.int32]:
        """A node index for each trip, or -1 where its zone has none.

        The two ends use different halves of a seed, so one seed may serve both.
        """
        count = len(self.zone_ids)
        starts = self.starts[: count + 1] if end == "pickup" else self.starts[count:]
        # Each zone has a run of slots. An extra run at the end serves all unknown zones, and its
        # only slot holds -1.
        sizes = np.append(np.diff(starts), 1)
        first = np.append(starts[:-1], len(self.slots))
        half = seeds >> np.uint64(32) if end == "pickup" else seeds & np.uint64(0xFFFFFFFF)
        run = self._runs(zone_ids)
        slot = half.view(np.int64)
        slot *= sizes[run]
        slot >>= 32
        slot += first[run]
        return np.append(self.slots, np.int32(-1))[slot]

    def _runs(self, zone_ids: Integers) -> NDArray[np.intp]:
        known, count = self.zone_ids, len(self.zone_ids)
        if count and known[0] >= 0 and known[-1] < _MAX_DENSE_ID:
            table = np.full(known[-1] + 2, count, dtype=np.intp)
            table[known] = np.arange(count)
            return table[np.clip(zone_ids, -1, known[-1] + 1)]
        at = np.searchsorted(known, zone_ids)
        return np.where(np.append(known, 0)[at] == zone_ids, at, count)

    def save(self, file: Path) -> None:
        """Write the arrays to one file, under exactly this name."""
        with file.open("wb") as stream:
            np.savez_compressed(stream, **vars(self))

    @classmethod
    def load(cls, file: Path) -> Self:
        """Read what `save` wrote."""
        with np.load(file, allow_pickle=False) as arrays:
            return cls(**arrays)


def _slots(nodes: NDArray[np.int32], weights: NDArray[np.int64]) -> NDArray[np.int32]:
    total = int(weights.sum())
    if total == 0:
        return nodes
    size = min(total, max(_MAX_SLOTS, 16 * len(nodes)))
    return np.repeat(nodes, np.diff(np.cumsum(weights) * size // total, prepend=0))
