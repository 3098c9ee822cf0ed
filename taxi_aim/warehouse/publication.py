"""Everything that a run has ready to publish, and the tables and headlines that follow from it."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cached_property

from taxi_aim import __version__
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.manifest import Manifest, PublishedFile
from taxi_aim.store.plan import Plan
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import (
    ALERTS,
    DECOMPOSITIONS,
    NETWORK,
    NETWORK_CHECKS,
    OVERLAPS,
    PLACED_TRIPS,
    ROUTE_MODEL,
    SIGNALS,
    STAGES,
    TILES,
    TREES,
    TRIP_CHECKS,
)
from taxi_aim.store.summaries import (
    BatchSummary,
    Carried,
    ModelSummary,
    NetworkSummary,
    Notes,
    Overlap,
    SignalSummary,
    Verdict,
)
from taxi_aim.workspace.batches import Batch, Selection
from taxi_aim.workspace.clock import remarks_on_clock
from taxi_aim.workspace.inputs import is_synthetic
from taxi_aim.workspace.state import Results, Run, Source, Sources, plural

_OVERLAP_WORTH_A_WARNING = 0.05
_PLAIN_COUNTS = (
    "This summary and the tables give plain counts. The report, the export and the answers to"
    " questions multiply them by volumes.scale_factor."
)


class Publication:
    """The outcome of all stages.

    Args:
        plan: The outputs for the files that count.
        read: The same plan for every version of a file that was read, whether it counts or not.
        sources: All files, with their final status.
        selection: The batches that count, and those that the gate keeps out.

    """

    def __init__(self, plan: Plan, read: Plan, sources: Sources, selection: Selection) -> None:
        self.sources = sources
        self._plan, self._read, self._selection = plan, read, selection

    def key(self) -> str:
        """Hash all that the warehouse would show. If that is published already, nothing is new.

        A file from which no trip could be routed is no reason to publish.
        """
        counted, rejected = self._selection
        shown = [*counted, *(batch for batch in rejected if batch.summary.routed)]
        checks = [(batch.name, self._check_of(batch).key) for batch in shown]
        plan = self._plan
        factor = plan.settings.volumes.scale_factor
        return fingerprint(__version__, plan.store.workspace, plan.names(), checks, factor)

    def outputs(self) -> list[str]:
        """List the outputs to keep: all that a later run would have to make again, or could not."""
        # A version that was counted until this run, and has now been replaced, may go.
        current = {content for s in self.sources.values() for content in (s.content, s.counted)}
        files = (file for content, file in self._read.files.items() if content in current)
        return sorted(
            {*self._plan.names(), *self._read.for_files(files).names(TRIP_CHECKS.lineage)}
        )

    def checks(self) -> list[tuple[str, Output]]:
        """List what was checked, each by its name in ``quality_results`` and with its verdict."""
        plan, (counted, rejected) = self._plan, self._selection
        checks = [
            (
                plan.sources["streets"].name if stage is NETWORK_CHECKS else f"({stage.suite})",
                output,
            )
            for stage in STAGES
            if stage.suite and stage is not TRIP_CHECKS
            for output in plan.outputs(stage).values()
        ]
        return checks + [(batch.name, self._check_of(batch)) for batch in (*rejected, *counted)]

    def manifest(self) -> Manifest:
        """List the outputs that the warehouse is built from."""
        plan, streets = self._plan, self._plan.sources["streets"].name
        return Manifest(
            location=str(plan.store.workspace),
            outputs={
                stage.name: {subject: out.name for subject, out in plan.outputs(stage).items()}
                for stage in STAGES
            },
            files={
                batch.content: PublishedFile(
                    source_file=batch.name, estimated=batch.summary.estimated
                )
                for batch in self._selection.counted
            },
            estimated_speed_kmh=plan.settings.routing.estimated_speed_kmh,
            max_duration_s=plan.settings.cleaning.max_duration_s,
            streets=streets,
            synthetic=is_synthetic(streets),
            scale_factor=plan.settings.volumes.scale_factor,
        )

    def run(self, run_id: str) -> Run:
        """Return its row of the table of runs."""
        inputs = {role: given.fingerprint for role, given in self._plan.sources.items()}
        trips = {batch.name: batch.content for batch in self._selection.counted}
        return Run(
            run_id=run_id,
            published_at=datetime.now(UTC),
            version=__version__,
            settings=self._plan.local_settings.model_dump_json(),
            fingerprints=json.dumps({**inputs, "trips": trips}),
        )

    def rows(self, runs: Iterable[Run]) -> dict[str, list[dict[str, object]]]:
        """Return the rows of the tables that account for files, checks, routes and runs."""
        counted = {batch.name: batch for batch in self._selection.counted}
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
            "route_model": [self._model.model_dump(exclude={"supply"})],
            "runs": [
                {**dict(run), "published_at": run.published_at.replace(tzinfo=None)} for run in runs
            ],
        }

    def results(self) -> Results:
        """Return the headlines."""
        plan, summaries = self._plan, [batch.summary for batch in self._selection.counted]
        signals = {name: SignalSummary.load(out) for name, out in plan.outputs(SIGNALS).items()}
        outcomes: Counter[str] = Counter()
        for _, outcome, trips in self._accounting():
            outcomes[outcome] += trips
        network = NetworkSummary.load(plan.output(NETWORK))
        clock_notes, clock_warnings = remarks_on_clock(plan.settings.reading, network.timezone)
        carried = [summary.carried for summary in summaries if summary.carried]
        notes = [
            *network.notes,
            *clock_notes,
            *Notes.load(plan.output(TREES)).notes,
            *([self._model.sentence()] if plan.job(ROUTE_MODEL) else []),
            *([_carried_note(carried)] if carried else []),
            *(note for summary in summaries for note in summary.notes),
            *(
                f"The signal {name} is left out: {signal.flaw or 'no usable hour matches it'}."
                for name, signal in signals.items()
                if not signal.hours_averaged
            ),
            *([_tiles_note(signals.values())] if plan.job(TILES) else []),
            *Notes.load(plan.output(ALERTS)).notes,
            *([_PLAIN_COUNTS] if plan.settings.volumes.scale_factor != 1 else []),
        ]
        transforms = plan.outputs(DECOMPOSITIONS).values()
        doubts = [note for transform in transforms for note in Notes.load(transform).notes]
        return Results(
            files=len(summaries),
            outcomes=dict(outcomes.most_common()),
            repaired=sum(summary.repaired for summary in summaries),
            drawn_in_zones=sum(summary.by_zone for summary in summaries),
            timed_by_path=sum(summary.timed_by_path for summary in summaries),
            spread_in_time=sum(summary.spread_in_time for summary in summaries),
            hotspots={name: found.hotspots for name, found in signals.items() if found.hotspots},
            expectations=sum(len(verdict.findings) for _, verdict in self._verdicts),
            unmet=[
                (title, failure)
                for title, verdict in self._verdicts
                for hard in (True, False)
                for failure in verdict.failures(hard=hard)
            ],
            notes=list(dict.fromkeys(notes)),
            warnings=[
                *network.warnings,
                *clock_warnings,
                *(
                    f"{b.name}: {each}"
                    for b in self._selection.counted
                    for each in b.summary.warnings
                ),
                *self._repeated_trips(),
                *doubts,
            ],
        )

    def _check_of(self, batch: Batch) -> Output:
        return self._read.output(TRIP_CHECKS, file=batch.content)

    @cached_property
    def _model(self) -> ModelSummary:
        job = self._plan.job(ROUTE_MODEL)
        return (
            ModelSummary.load(job.output)
            if job
            else ModelSummary(weight=self._plan.settings.routing.weight)
        )

    @cached_property
    def _verdicts(self) -> list[tuple[str, Verdict]]:
        return [(title, Verdict.load(output)) for title, output in self.checks()]

    def _repeated_trips(self) -> list[str]:
        plan = self._plan
        names = {out.key: plan.files[file].name for file, out in plan.outputs(PLACED_TRIPS).items()}
        return [
            f"About {share:.0%} of the trips in {plan.files[file].name} are also in {names[other]},"
            " and so are counted twice. Drop one of the files with `taxi-aim forget FILE`."
            for file, overlap in plan.outputs(OVERLAPS).items()
            for other, share in sorted(Overlap.load(overlap).shares.items())
            if share >= _OVERLAP_WORTH_A_WARNING
        ]

    def _accounting(self) -> Iterator[tuple[str, str, int]]:
        counted, rejected = self._selection
        names = {batch.name for batch in counted}
        for batch in counted:
            yield from ((batch.name, *row) for row in batch.summary.outcomes.items())
        for batch in rejected:
            if batch.name not in names:
                for outcome, trips in batch.summary.outcomes.items():
                    yield batch.name, "file_set_aside" if outcome == "routed" else outcome, trips


def _file_row(name: str, source: Source, batch: Batch | None) -> dict[str, object]:
    summary = batch.summary if batch else BatchSummary()
    notes = [*summary.notes, *([_carried_note([summary.carried])] if summary.carried else [])]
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
        "notes": " ".join([*summary.warnings, *notes]) or None,
        "spread_in_time": summary.spread_in_time,
    }


def _tiles_note(signals: Iterable[SignalSummary]) -> str:
    covered = [signal.energy_covered for signal in signals if signal.hotspots] or [0]
    least, most = f"{min(covered):.0%}", f"{max(covered):.0%}"
    return (
        "The region has more nodes than spectral.max_dense_nodes, so its bands are found in tiles"
        f" and it has no components. They cover {least if least == most else f'{least} to {most}'}"
        " of a signal's energy."
    )


def _carried_note(files: list[Carried]) -> str:
    moved, lost = sum(file.moved for file in files), sum(file.lost for file in files)
    mean_m = sum(file.moved_m for file in files) / max(moved, 1)
    return (
        f"The stored trips of {plural(len(files), 'deleted file')} were snapped again to the"
        f" changed streets. Of these, {moved:,} had an end moved, by {mean_m:,.0f} m on average,"
        f" and {lost:,} are no longer counted."
    )
