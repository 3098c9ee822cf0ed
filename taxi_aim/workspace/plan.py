"""Where each output belongs: a folder named for everything that the output depends on.

An output is computed only if its folder is missing. So a changed input or setting recomputes
just what depends on it, and the results of different settings cannot meet.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from taxi_aim import __version__
from taxi_aim.resources import read_schema
from taxi_aim.settings import Settings
from taxi_aim.settings.pipeline import Method
from taxi_aim.settings.section import Section
from taxi_aim.settings.signals import SignalDefinition
from taxi_aim.workspace.fingerprint import fingerprint
from taxi_aim.workspace.folder import FORMAT, Workspace
from taxi_aim.workspace.outputs import BatchSummary, NetworkSummary

# Earlier outputs of these kinds can be wrong under a folder that is named key=value.
_REVISIONS = dict.fromkeys(("checks", "overlaps", "coverage", "daily", "signals"), 2)


def output_folder(workspace: Workspace, kind: str, *depends_on: object) -> Path:
    """The folder of one output."""
    if kind in _REVISIONS:
        depends_on = (*depends_on, _REVISIONS[kind])
    return workspace.store / kind / fingerprint(FORMAT, kind, *depends_on)


@dataclass(frozen=True)
class Plan:
    """The outputs of one run. `contents` has the fingerprints of streets, zones and the like."""

    workspace: Workspace
    settings: Settings
    contents: dict[str, str]

    @cached_property
    def network(self) -> Path:
        """The reduced network, with its names and its region."""
        inputs = [self.contents.get(each) for each in ("streets", "zones", "region")]
        return self._folder("network", inputs, _chosen(self.settings.streets))

    @cached_property
    def grid(self) -> Path:
        """What snaps points to nodes."""
        return self._folder("grid", self._part("places"), self.settings.cleaning.snap_radius_m)

    @cached_property
    def zone_nodes(self) -> Path | None:
        """What draws nodes within zones, if there are zones."""
        if "zones" not in self.contents:
            return None
        settings = _chosen(self.settings.zones, exclude="weights")
        weights = self.contents.get("weights"), _chosen(self.settings.reading)
        parts = self._part("places"), self._part("binary"), self.contents["zones"]
        return self._folder("zones", parts, settings, weights if weights[0] else None)

    @cached_property
    def trees(self) -> Path:
        """The shortest-path trees."""
        weight = self.settings.routing.weight
        return self._folder("trees", self._part("places"), self._part("length"), self._part(weight))

    def batch(self, content: str, *, needs_zones: bool) -> Path:
        """The snapped trips of a file."""
        zones = [self.zone_nodes and self.zone_nodes.name] if needs_zones else None
        rules = (
            _chosen(self.settings.reading, exclude="max_unpacked_gb"),
            _chosen(self.settings.cleaning),
        )
        return self._folder("trips", content, self._part("places"), rules, zones)

    def find_batch(self, content: str) -> Path | None:
        """Whichever of those exists: only reading a file tells whether it needs zones."""
        folders = (self.batch(content, needs_zones=each) for each in (False, True))
        return next((folder for folder in folders if folder.exists()), None)

    def refusal(self, content: str, name: str) -> Path:
        """Why a file cannot be read; a new release tries again."""
        reading = _chosen(self.settings.reading)
        return self._folder(
            "refusals", content, str(self.workspace.path_of(name)), reading, __version__
        )

    def counts(self, batch: Path) -> Path:
        """The hourly counts of a batch."""
        by_path = BatchSummary.load(batch).timed_by_path
        speed = self.settings.routing.estimated_speed_kmh if by_path else None
        return self._folder("counts", batch.name, self.trees.name, speed)

    def verdict(self, suite: str, *subjects: Path) -> Path:
        """The results of a suite of expectations on some outputs."""
        thresholds = self.settings.quality if suite == "trips" else None
        expectations = read_schema(f"expectations/{suite}")
        return self._folder("checks", expectations, thresholds, _names(subjects))

    def overlap(self, batch: Path, others: Sequence[Path]) -> Path:
        """How much of a batch is also in others."""
        return self._folder("overlaps", batch.name, _names(others))

    def coverage(self, batches: Sequence[Path]) -> Path:
        """The days that count."""
        return self._folder("coverage", _names(batches), self.settings.coverage)

    def decomposition(self, method: str) -> Path:
        """A transform of the region, computed once for its matrix."""
        return self._folder(
            "decomposition", self._part(f"region_{self.settings.spectral.weighting}"), method
        )

    @cached_property
    def decompositions(self) -> dict[Method, Path]:
        """The transforms that are asked for, `aim` first."""
        methods: tuple[Method, ...] = ("aim", *sorted(self.settings.spectral.methods))
        return {method: self.decomposition(method) for method in methods}

    def daily(self, counts: Path, definition: SignalDefinition) -> Path:
        """A batch's part in a signal, day by day."""
        return self._folder("daily", counts.name, definition)

    def signal(
        self, name: str, definition: SignalDefinition, coverage: Path, counts: Sequence[Path]
    ) -> Path:
        """A signal with its energies and hotspots."""
        outputs = _names([self.network, coverage, *counts, *self.decompositions.values()])
        return self._folder("signals", name, definition, outputs, self.settings.hotspots)

    @cached_property
    def _fingerprints(self) -> dict[str, str]:
        return NetworkSummary.load(self.network).fingerprints

    def _part(self, name: str) -> str:
        return self._fingerprints[name]

    def _folder(self, kind: str, *depends_on: object) -> Path:
        return output_folder(self.workspace, kind, *depends_on)


def _names(folders: Sequence[Path]) -> list[str]:
    return sorted(folder.name for folder in folders)


def _chosen(section: Section, exclude: str = "") -> dict[str, object]:
    # Without the defaults, so that a setting added by a later release leaves old outputs valid.
    return section.model_dump(mode="json", exclude_defaults=True, exclude={exclude})
