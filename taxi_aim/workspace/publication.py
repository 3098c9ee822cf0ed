"""Everything that a run has ready to publish, and the tables and headlines that follow from it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from taxi_aim import __version__
from taxi_aim.warehouse.manifest import Manifest, PublishedBatch
from taxi_aim.workspace.batches import Batch, Selection, list_batches
from taxi_aim.workspace.fingerprint import fingerprint
from taxi_aim.workspace.inputs import is_synthetic
from taxi_aim.workspace.outputs import (
    BatchSummary,
    NetworkSummary,
    Notes,
    Overlap,
    SignalSummary,
    Verdict,
)
from taxi_aim.workspace.plan import Plan
from taxi_aim.workspace.state import Results, Source

_OVERLAP_WORTH_A_WARNING = 0.05


def publication_key(plan: Plan, selection: Selection) -> str:
    """A name for all that a warehouse would show; if it is the published one, nothing is new.

    A file from which no trip could be routed is no reason to publish.
    """
    batches = [*selection.counted, *(each for each in selection.rejected if each.summary.routed)]
    return fingerprint(
        __version__,
        plan.workspace.root,
        plan.network.name,
        [(batch.name, batch.verdict.name) for batch in batches],
        plan.settings.model_dump(include={"coverage", "spectral", "hotspots", "signals"}),
    )


@dataclass(frozen=True)
class Publication:
    """`signals` has the folder of each signal, those included that match no usable hour."""

    plan: Plan
    sources: Mapping[str, Source]
    selection: Selection
    coverage: Path
    signals: Mapping[str, Path]
    overlaps: Mapping[Path, Batch]  # each measurement, with the batch whose trips were sought

    def averaged(self) -> dict[str, Path]:
        """The signals that have hours."""
        signals = self.signals.items()
        return {name: each for name, each in signals if SignalSummary.load(each).hours_averaged}

    def results_verdict(self) -> Path:
        """Where the check of the results belongs."""
        return self.plan.verdict("results", *self.averaged().values())

    def checks(self) -> list[tuple[str, Path]]:
        """What was checked, with the folder of its verdict."""
        plan, batches = self.plan, [*self.selection.rejected, *self.selection.counted]
        return [
            (str(plan.settings.inputs.streets), plan.verdict("network", plan.network)),
            ("(results)", self.results_verdict()),
            *((batch.name, batch.verdict) for batch in batches),
        ]

    def outputs(self) -> list[str]:
        """The folders to keep: all that a later run would otherwise compute again, or could not."""
        plan, definitions = self.plan, self.plan.settings.all_signals().values()
        folders = [plan.network, plan.grid, plan.trees, plan.zone_nodes, self.coverage]
        folders += [*plan.decompositions.values(), *self.signals.values(), *self.overlaps]
        folders += [verdict for _, verdict in self.checks()]
        for batch in list_batches(plan, self.sources).values():
            folders += [batch.trips, batch.counts, batch.verdict]
            folders += [plan.daily(batch.counts, definition) for definition in definitions]
        return [plan.workspace.name_of(folder) for folder in folders if folder]

    def manifest(self) -> Manifest:
        """The outputs that the warehouse is built from."""
        plan, name = self.plan, self.plan.workspace.name_of
        return Manifest(
            location=str(plan.workspace.root),
            network=name(plan.network),
            trees=name(plan.trees),
            coverage=name(self.coverage),
            decompositions={method: name(each) for method, each in plan.decompositions.items()},
            signals={signal: name(folder) for signal, folder in self.averaged().items()},
            batches=[
                PublishedBatch(
                    source_file=batch.name,
                    trips=name(batch.trips),
                    counts=name(batch.counts),
                    estimated=batch.summary.estimated,
                )
                for batch in self.selection.counted
            ],
            estimated_speed_kmh=plan.settings.routing.estimated_speed_kmh,
            max_duration_s=plan.settings.cleaning.max_duration_s,
            streets=str(plan.settings.inputs.streets),
            synthetic=is_synthetic(plan.settings.inputs.streets),
        )

    def rows(self) -> dict[str, list[dict[str, object]]]:
        """The rows of the tables that account for files and checks."""
        counted = {batch.name: batch for batch in self.selection.counted}
        return {
            "source_files": [
                _file_row(name, source, counted.get(name)) for name, source in self.sources.items()
            ],
            "trip_accounting": [
                {"source_file": name, "outcome": outcome, "trips": trips}
                for name, outcome, trips in self._accounting()
            ],
            "quality_results": [
                {"source_file": title, "suite": verdict.suite, **dict(finding)}
                for title, verdict in self._verdicts
                for finding in verdict.findings
            ],
        }

    def results(self) -> Results:
        """The headlines."""
        summaries = [batch.summary for batch in self.selection.counted]
        signals = {name: SignalSummary.load(folder) for name, folder in self.signals.items()}
        outcomes: Counter[str] = Counter()
        for _, outcome, trips in self._accounting():
            outcomes[outcome] += trips
        notes = [
            *NetworkSummary.load(self.plan.network).notes,
            *Notes.load(self.plan.trees).notes,
            *(note for summary in summaries for note in summary.notes),
            *(
                f"The signal {name} is left out: no usable hour matches it."
                for name, signal in signals.items()
                if not signal.hours_averaged
            ),
        ]
        doubts = [
            note for each in self.plan.decompositions.values() for note in Notes.load(each).notes
        ]
        return Results(
            files=len(summaries),
            outcomes=dict(outcomes.most_common()),
            repaired=sum(summary.repaired for summary in summaries),
            drawn_in_zones=sum(summary.by_zone for summary in summaries),
            timed_by_path=sum(summary.timed_by_path for summary in summaries),
            hotspots={name: each.hotspots for name, each in signals.items() if each.hotspots},
            expectations=sum(len(verdict.findings) for _, verdict in self._verdicts),
            unmet=[
                (title, failure)
                for title, verdict in self._verdicts
                for hard in (True, False)
                for failure in verdict.failures(hard=hard)
            ],
            notes=list(dict.fromkeys(notes)),
            warnings=[*self._repeated_trips(), *doubts],
        )

    @cached_property
    def _verdicts(self) -> list[tuple[str, Verdict]]:
        return [(title, Verdict.load(folder)) for title, folder in self.checks()]

    def _repeated_trips(self) -> list[str]:
        names = {batch.trips.name: batch.name for batch in self.selection.counted}
        return [
            f"About {share:.0%} of the trips in {batch.name} are also in {names[other]}, and so are"
            " counted twice. Drop one of the files with `taxi-aim forget FILE`."
            for folder, batch in self.overlaps.items()
            for other, share in sorted(Overlap.load(folder).shares.items())
            if share >= _OVERLAP_WORTH_A_WARNING
        ]

    def _accounting(self) -> list[tuple[str, str, int]]:
        counted = {batch.name for batch in self.selection.counted}
        rejected = [batch for batch in self.selection.rejected if batch.name not in counted]
        return [
            (batch.name, name_for_routed if outcome == "routed" else outcome, trips)
            for batches, name_for_routed in (
                (self.selection.counted, "routed"),
                (rejected, "file_set_aside"),
            )
            for batch in batches
            for outcome, trips in batch.summary.outcomes.items()
        ]


def _file_row(name: str, source: Source, batch: Batch | None) -> dict[str, object]:
    summary = batch.summary if batch else BatchSummary()
    return {
        "source_file": name,
        "status": source.status,
        "reason": source.reason,
        "fingerprint": batch and batch.content,
        "layout": ", ".join(summary.layouts) or None,
        "row_count": summary.rows,
        "routed": summary.routed,
        "repaired": summary.repaired,
        "drawn_in_zones": summary.by_zone,
        "timed_by_path": summary.timed_by_path,
        "notes": " ".join(summary.notes) or None,
    }
