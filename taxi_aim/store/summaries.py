"""What each kind of stored output says of itself, in a small file beside its data."""

from collections.abc import Iterable
from typing import Self

from pydantic import BaseModel, Field

from taxi_aim.store.headlines import Place
from taxi_aim.store.stage import Output


class Summary(BaseModel):
    """Enough to plan a run and to report on it without loading any data."""

    def save(self, output: Output) -> None:
        """Write it into an output."""
        output["summary"].write_text(self.model_dump_json(indent=1), encoding="utf-8")

    @classmethod
    def load(cls, output: Output) -> Self:
        """Read it from an output."""
        return cls.model_validate_json(output["summary"].read_bytes())


class Parts(Summary):
    """A fingerprint for each part of an output that a later stage may read by itself."""

    fingerprints: dict[str, str]


class NetworkSummary(Parts):
    """A reduced network. One that an earlier release stored does not say its `timezone`."""

    nodes: int
    edges: int
    region_nodes: int
    dropped: dict[str, int]
    notes: list[str]
    warnings: list[str] = Field(default_factory=list)
    timezone: str | None = None

    def sentence(self) -> str:
        """Say how large it is, and what was dropped from it."""
        size = f"{self.nodes:,} nodes, {self.edges:,} edges"
        if self.region_nodes < self.nodes:
            size += f", {self.region_nodes:,} nodes in the region"
        dropped = ", ".join(f"{count:,} {reason}" for reason, count in self.dropped.items())
        return f"Network: {size}. Dropped: {dropped or 'nothing'}"


class Carried(BaseModel):
    """What happened to a deleted file's trips when they were put on other streets."""

    moved: int = 0  # trips that are still counted, with an end in a new position
    moved_m: float = 0  # the sum, over those trips, of the longer of their two moves
    lost: int = 0  # trips that are no longer counted


class BatchSummary(Summary):
    """The rows of one trip file. `repaired` and the three counts after it are of routed trips."""

    rows: int = 0
    outcomes: dict[str, int] = Field(default_factory=dict)
    repaired: int = 0
    by_zone: int = 0
    timed_by_path: int = 0
    spread_in_time: int = 0
    needs_zones: bool = False
    layouts: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    carried: Carried | None = None

    @property
    def own_rows(self) -> int:
        """The rows that do not repeat those of another member of the archive."""
        return self.rows - self.outcomes.get("repeated", 0)

    @property
    def routed(self) -> int:
        """The trips that are counted."""
        return self.outcomes.get("routed", 0)

    @property
    def all_by_zone(self) -> bool | None:
        """Whether the trips' ends were drawn in zones; None if only some were."""
        return bool(self.by_zone) if self.by_zone in (0, self.routed) else None

    def without_paths(self, trips: int) -> Self:
        """Return the summary once so many of its routed trips have proved to have no path."""
        if not trips:
            return self
        routed = self.routed - trips
        outcomes = {**self.outcomes, "routed": routed, "no_path": trips}
        counts = ("repaired", "by_zone", "timed_by_path", "spread_in_time")
        among = {key: min(getattr(self, key), routed) for key in counts}
        return self.model_copy(
            update={"outcomes": {k: n for k, n in outcomes.items() if n}, **among}
        )

    @property
    def estimated(self) -> bool:
        """Whether any end, start or duration was estimated instead of recorded."""
        return bool(self.by_zone or self.timed_by_path or self.spread_in_time)


def trips_without_a_path(counts: Output) -> int:
    """Return how many trips of a batch its counts have had to leave out."""
    if not (file := counts.table("internal.no_path")).exists():
        return 0
    import pyarrow.parquet as pq

    return sum(pq.ParquetFile(file).read()["trips"].to_pylist())


class Supply(BaseModel):
    """The routed trips with a duration that some files have to learn from."""

    with_coordinates: int = 0
    by_zone: int = 0

    @classmethod
    def of(cls, batches: Iterable[BatchSummary]) -> Self:
        """Add up the trips of some batches."""
        supply = cls()
        for batch in batches:
            timed = batch.routed - batch.timed_by_path
            supply.by_zone += min(batch.by_zone, timed)
            supply.with_coordinates += max(timed - batch.by_zone, 0)
        return supply


class ModelSummary(Summary):
    """A route model. All but `supply` are the columns of the table ``route_model``."""

    supply: Supply = Supply()
    weight: str = "learned"
    learned_from_trips: int = 0
    zone_only_trips: int = 0
    held_out_trips: int = 0
    duration_error: float | None = None
    baseline_duration_error: float | None = None
    routes_learned: bool = False
    speeds_vary_by: str | None = None

    def sentence(self) -> str:
        """Say what it rests on, and how good it is."""
        if self.duration_error is None:
            return (
                "Too few trips have a duration to learn from, so the routes follow the starting"
                " costs of the streets and turns."
            )
        learned = "The routes and speeds" if self.routes_learned else "The speeds"
        rest = "" if self.routes_learned else " The routes keep their starting costs."
        return (
            f"{learned} are learned from {self.learned_from_trips:,} trips.{rest} On"
            f" {self.held_out_trips:,} other trips the median error of a duration is"
            f" {self.duration_error:.1%}; by length and hour alone it is"
            f" {self.baseline_duration_error:.1%}."
        )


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
        """Return a sentence for each hard, or each soft, expectation that is not met."""
        return [
            f"{finding.expectation} is not met"
            + ("" if finding.observed is None else f" (observed {finding.observed:.4g})")
            + f". {finding.meaning}"
            for finding in self.findings
            if finding.hard == hard and not finding.success
        ]


class Notes(Summary):
    """Remarks for the user on an output that needs no other summary."""

    notes: list[str] = Field(default_factory=list)


class SharedPeriods(Parts):
    """The batches that cover the same hours as a larger one. Each of their files is a part.

    `larger` maps a batch's key to the larger ones' files of trips, as paths from this output.
    """

    larger: dict[str, list[str]]


class Overlap(Summary):
    """The share of a batch's sampled trips that is found in other batches, by their keys."""

    shares: dict[str, float]


class SignalSummary(Summary):
    """A signal. It has no tables if no usable hour matches it, or if its contrast has a flaw."""

    hours_averaged: int
    hotspots: list[Place] = Field(default_factory=list)
    flaw: str | None = None
    energy_covered: float = 1


class EndsSummary(Summary):
    """The days, counted since 1970, on which a batch has trip ends."""

    days: list[int]


class MonthHistory(BaseModel):
    """The days that a month's alerts rest on, and their trip ends as paths from this output."""

    days: list[int]
    batches: list[str]


class AlertHistory(Parts):
    """Each month with usable days, as in ``2012-10``. Each is a part."""

    months: dict[str, MonthHistory]


class JudgedHours(Summary):
    """How many hours of a month's usable days were judged for alerts, and how many were not."""

    judged: int
    without_history: int
    outages: int
