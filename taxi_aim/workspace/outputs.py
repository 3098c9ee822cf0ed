"""What each kind of stored output says of itself, in a small file beside its data."""

from pathlib import Path
from typing import ClassVar, Self

from pydantic import BaseModel, Field

_FILE = "summary.json"


class Summary(BaseModel):
    """Enough to plan a run and to report on it without loading any data."""

    def save(self, folder: Path) -> None:
        """Write it into an output's folder."""
        (folder / _FILE).write_text(self.model_dump_json(indent=1), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read it from an output's folder."""
        return cls.model_validate_json((folder / _FILE).read_bytes())


class NetworkSummary(Summary):
    """A reduced network. Each stage is keyed by the fingerprint of just what it reads."""

    nodes: int
    edges: int
    region_nodes: int
    dropped: dict[str, int]
    notes: list[str]
    fingerprints: dict[str, str]


class BatchSummary(Summary):
    """The rows of one trip file. `repaired`, `by_zone` and `timed_by_path` count routed trips."""

    rows: int = 0
    outcomes: dict[str, int] = Field(default_factory=dict)
    repaired: int = 0
    by_zone: int = 0
    timed_by_path: int = 0
    needs_zones: bool = False
    layouts: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)

    @property
    def routed(self) -> int:
        """The trips that are counted."""
        return self.outcomes.get("routed", 0)

    @property
    def estimated(self) -> bool:
        """Whether any end or duration was estimated instead of recorded."""
        return bool(self.by_zone or self.timed_by_path)


class Refusal(Summary):
    """Why a file cannot be read, kept so that it is not tried again until something changes."""

    reason: str
    not_trips: bool = False


class Finding(BaseModel):
    """The result of one expectation."""

    expectation: str
    success: bool
    observed: float | None
    hard: bool
    meaning: str


class Verdict(Summary):
    """The results of one suite of expectations."""

    suite: str
    findings: list[Finding]

    def failures(self, *, hard: bool) -> list[str]:
        """A sentence for each hard, or each soft, expectation that is not met."""
        return [
            f"{each.expectation} is not met"
            + ("" if each.observed is None else f" (observed {each.observed:.4g})")
            + f". {each.meaning}"
            for each in self.findings
            if each.hard == hard and not each.success
        ]


class Notes(Summary):
    """Remarks for the user on an output that needs no other summary."""

    notes: list[str] = Field(default_factory=list)


class Overlap(Summary):
    """The share of a batch's sampled trips found in other batches, by their folders' names."""

    shares: dict[str, float]


class Place(BaseModel):
    """A hotspot, as a run reports it."""

    rank: int
    node_id: int | str
    name: str | None
    lat: float
    lon: float
    mean_trips: float
    energy_share: float
    stability: float

    HEADINGS: ClassVar = ("Rank", "Place", "Trips an hour", "Energy share", "Stability")

    def cells(self) -> tuple[str, ...]:
        """Its row under `HEADINGS`."""
        place = self.name or f"node {self.node_id} ({self.lat:.4f}, {self.lon:.4f})"
        trips = f"{self.mean_trips:,.2f}"
        return str(self.rank), place, trips, f"{self.energy_share:.2%}", f"{self.stability:.2f}"


class SignalSummary(Summary):
    """A signal. If it averages no hour, its folder holds nothing else."""

    hours_averaged: int
    hotspots: list[Place] = Field(default_factory=list)
