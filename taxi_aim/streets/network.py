"""The street network as every later stage sees it."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from taxi_aim.streets.account import Account
from taxi_aim.timezones import timezone_at

TURN_COLUMNS = {"from_edge": pl.Int64, "to_edge": pl.Int64}


@dataclass(frozen=True)
class Network:
    """A strongly connected street network without self-loops or parallel edges.

    The order of the rows is fixed by their content, never by the order in the file.

    Attributes:
        nodes: Sorted by ``node_id`` (Int64, or String where the file's ids are text), with
            ``lat`` and ``lon`` in degrees, ``name`` (String, may be null) and ``snappable``
            (false where no trip can begin or end). A node's row number is its index.
        edges: Sorted by ``source`` and ``target`` (Int32 node indices), with ``edge_id`` (Int64,
            the row number), ``from_node`` and ``to_node`` (node ids), ``length_m``,
            ``travel_time_s`` (null where unknown), ``name`` (String, may be null), ``geometry``
            (a WKB line in longitude and latitude, from ``from_node`` to ``to_node``; never null),
            and ``road_class`` and ``source_id`` (String, may be null).
        dropped: How many nodes or edges of the file were left out, by reason.
        account: What the reader has to tell. A stored network keeps only its notes and warnings.
        banned_turns: The turns that a taxi may not make, by ``from_edge`` and ``to_edge``.

    """

    nodes: pl.DataFrame
    edges: pl.DataFrame
    dropped: dict[str, int]
    banned_turns: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=TURN_COLUMNS))
    account: Account = field(default_factory=Account)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader assumed or repaired, as sentences for the user."""
        return tuple(self.account.notes)

    @property
    def timezone(self) -> str:
        """The time zone at the node nearest the middle, which itself may lie in a lake."""
        lat, lon = (self.nodes[axis].to_numpy() for axis in ("lat", "lon"))
        middle = np.argmin(np.hypot(lat - np.median(lat), lon - np.median(lon)))
        return timezone_at(float(lat[middle]), float(lon[middle]))
