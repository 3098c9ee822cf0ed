"""Hotspots and alerts as a run reports them: in its summary, its artifacts and its events."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel

_BY_NETWORK = (
    "By network: trips between random nodes have a hotspot there too, so the streets alone can"
    " explain it."
)
_MORE_OR_LESS = (
    "More or less: trips an hour beyond what the other signal has there, once it is scaled to the"
    " same traffic."
)


class Place(BaseModel):
    """A hotspot, as a run reports it. Only that of a contrast has `extra_trips`."""

    rank: int
    node_id: int | str
    name: str | None
    lat: float
    lon: float
    mean_trips: float
    energy_share: float
    stability: float
    by_network: bool | None = None  # unknown in the results that an earlier release stored
    extra_trips: float | None = None

    def cells(self) -> dict[str, str]:
        """Its row in a table, by the headings."""
        extra = self.extra_trips
        return {
            "Rank": str(self.rank),
            "Place": _place_name(self),
            "Trips an hour": f"{self.mean_trips:,.2f}",
            **({} if extra is None else {"More or less": f"{extra:+,.2f}"}),
            "Energy share": f"{self.energy_share:.2%}",
            "Stability": f"{self.stability:.2f}",
            "By network": {True: "yes", False: "no", None: ""}[self.by_network],
        }


class Alert(BaseModel):
    """A row of the table ``alerts``, as a run reports it."""

    started_at: datetime
    ended_at: datetime
    node_id: int | str | None
    name: str | None
    lat: float | None
    lon: float | None
    direction: str
    trips: int
    expected_trips: float
    score: float

    def cells(self) -> dict[str, str]:
        """Its row in a table, by the headings."""
        return {
            "From": f"{self.started_at:%a %Y-%m-%d %H:%M}",
            "Hours": f"{(self.ended_at - self.started_at).total_seconds() / 3600:,.0f}",
            "Place": "The whole network" if self.node_id is None else _place_name(self),
            "Trips": f"{self.trips:,}",
            "Usually": f"{self.expected_trips:,.0f}",
            "Score": f"{self.score:.1f}",
        }

    def sentence(self) -> str:
        """Say it in a message."""
        where = "on the whole network" if self.node_id is None else f"at {_place_name(self)}"
        return (
            f"{self.trips:,} trips instead of {self.expected_trips:,.0f} {where}, from"
            f" {self.started_at:%Y-%m-%d %H:%M} to {self.ended_at:%Y-%m-%d %H:%M}."
        )


def cell_table(rows: Sequence[Place | Alert]) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of one or more hotspots, or alerts."""
    return list(rows[0].cells()), [list(row.cells().values()) for row in rows]


def hotspot_key(places: Sequence[Place]) -> list[str]:
    """Return a sentence on each column of their table that does not explain itself."""
    return [_BY_NETWORK] if places[0].extra_trips is None else [_MORE_OR_LESS, _BY_NETWORK]


def _place_name(place: Place | Alert) -> str:
    return place.name or f"node {place.node_id} ({place.lat:.4f}, {place.lon:.4f})"
