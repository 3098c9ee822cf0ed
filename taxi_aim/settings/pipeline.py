"""The settings of the stages that follow the readers."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from taxi_aim.machine import core_count
from taxi_aim.settings.section import Section

Method = Literal["aim", "aim-oblique", "jordan", "eigenvector"]


class InputSettings(Section):
    """What a bare ``taxi-aim run`` takes up. Relative paths start at the workspace."""

    trips: tuple[str, ...] = ()
    """Trip files, folders or globs. Each run adds those that it was given."""
    streets: str | None = None
    """The street network: a file, or a folder with a nodes and an edges table."""
    zones: str | None = None
    """Zone polygons, for trips without coordinates, for node names and for `region`."""
    region: str | None = None
    """The part of the network that is analysed; all of it if unset."""
    settle_s: float = Field(default=60, ge=0)
    """A scheduled run leaves a file for later if it was written to in the last so many seconds."""


class CleaningSettings(Section):
    """Which rows are routed."""

    snap_radius_m: float = Field(default=200, gt=0, le=5000)
    """An end farther than this from every node is `off_network`."""
    min_duration_s: int = Field(default=1, ge=0)
    """A shorter trip is `too_short`."""
    max_duration_s: int = Field(default=10_800, gt=0, le=172_800)
    """A longer trip is `too_long`."""
    max_speed_kmh: float = Field(default=150, gt=0)
    """A trip whose ends are farther apart than this speed allows is `too_fast`."""
    earliest: date = Field(default=date(2000, 1, 1), ge=date(1900, 1, 1))
    """A trip that starts before this day is `implausible_date`."""
    latest: date = Field(default=date(2069, 12, 31), lt=date(2100, 1, 1))
    """A trip that starts after this day is `implausible_date`."""
    repair_swapped: bool = True
    """Exchange latitude and longitude where an end lies on the network only then."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for low, high in (("min_duration_s", "max_duration_s"), ("earliest", "latest")):
            if getattr(self, low) > getattr(self, high):
                raise ValueError(f"the lower limit {low} lies above the upper limit {high}")
        return self


class RoutingSettings(Section):
    """Which way a trip takes."""

    weight: Literal["learned", "length", "time"] = "learned"
    """What a path minimises. `learned` is the cost of streets and turns, learned from the trips.
    `time` needs travel times or speeds in the street file. In a workspace of an earlier release
    the default is `length`."""
    estimated_speed_kmh: float = Field(default=18, ge=1)
    """The speed that gives a trip its duration when the file has no drop-off time, unless speeds
    have been learned."""


class QualitySettings(Section):
    """The thresholds of the expectations on a file of trips."""

    max_unreadable_share: float = Field(default=0.5, ge=0, le=1)
    """A file with a larger share of unreadable rows is set aside."""
    min_routed_share: float = Field(default=0.01, ge=0, le=1)
    """A file with a smaller share of routed rows is set aside."""
    usual_routed_share: float = Field(default=0.5, ge=0, le=1)
    """A file with a smaller share of routed rows is published with a warning."""


class SpectralSettings(Section):
    """The graph Fourier transform."""

    methods: tuple[Method, ...] = ("aim",)
    """The transforms whose energies are published. `aim` always runs, for bands and hotspots."""
    weighting: Literal["binary", "length"] = "binary"
    """The entries of the adjacency matrix: 1 for a street, or its length in metres."""
    max_dense_nodes: int = Field(default=12_000, ge=0)
    """A larger region is not decomposed as a whole. Its bands and hotspots are found in tiles, and
    it has no components."""


class HotspotSettings(Section):
    """How hotspots are picked."""

    count: int = Field(default=10, ge=1)
    """The most hotspots a signal gets."""
    radius_m: float = Field(default=300, ge=0)
    """A hotspot stands for all nodes within this distance."""
    energy_share: float = Field(default=0.6, gt=0, le=1)
    """Hotspots come from the strongest bands that together hold this share of the energy."""
    resamples: int = Field(default=100, ge=1)
    """How often the signal's days are resampled to measure `stability`."""
    seed: int = Field(default=0, ge=0)
    """The seed of that resampling."""


class AlertSettings(Section):
    """What counts as unusual."""

    min_score: float = Field(default=4.5, ge=3)
    """An alert is at least this many times the usual spread away from what is usual."""
    min_trips: int = Field(default=20, ge=1)
    """An alert has at least this many trips more, or fewer, than usual."""
    place_m: float = Field(default=200, ge=50, le=10_000)
    """A place is a square with sides of this length."""


class VolumeSettings(Section):
    """How a sample of the trips is scaled up to real volumes."""

    scale_factor: float = Field(default=1, gt=0, le=1e9)
    """How many real trips one stored trip stands for, such as 1000 for a sample of one in 1,000.
    The report, the export and the answers to questions are multiplied by it, and say so. The
    tables keep the plain counts."""


class ResourceSettings(Section):
    """What a run may use of the machine. None of these changes a result."""

    threads: int | None = Field(default=None, ge=1)
    """Threads for reading, routing and counting; one for each core if unset."""
    keep_days: float = Field(default=7, ge=0)
    """How long replaced partitions stay on disk, for connections that still read them."""

    @property
    def thread_count(self) -> int:
        """The threads that a heavy stage may use."""
        return self.threads or core_count()
