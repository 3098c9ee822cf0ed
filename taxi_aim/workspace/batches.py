"""Batches: the versions of files that have been read, routed and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from taxi_aim.resources import read_schema
from taxi_aim.store.job import Given
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import COUNTS, PLACED_TRIPS, TRIP_CHECKS
from taxi_aim.store.summaries import BatchSummary, Verdict, trips_without_a_path
from taxi_aim.workspace.state import Sources


@dataclass(frozen=True)
class Batch:
    """One version of a file, with what became of its rows and what the gate said of them."""

    name: str
    content: str
    summary: BatchSummary
    verdict: Verdict

    @cached_property
    def objection(self) -> str | None:
        """The reason why the gate keeps it out; None if it passes."""
        failures = self.verdict.failures(hard=True)
        if not failures:
            return None
        lost = {
            key: count
            for key, count in self.summary.outcomes.items()
            if key not in {"routed", "repeated"}
        }
        if not lost:
            return f"{self.name}: {' '.join(failures)}"
        worst = max(lost, key=lambda key: lost[key])
        return (
            f"{self.name}: {self.summary.routed or 'none'} of its {self.summary.rows:,} rows could"
            f" be routed; {lost[worst]:,} are {worst}. {read_schema('outcomes')[worst]}"
            f" {' '.join(failures)}"
        )


class Selection(NamedTuple):
    """The batches that count, and those that were read but fail the gate, in order of name."""

    counted: list[Batch]
    rejected: list[Batch]

    def among(self, files: Mapping[str, Given]) -> list[Given]:
        """Return those of a plan's files that count, each under the name that it counts by."""
        return [replace(files[batch.content], name=batch.name) for batch in self.counted]


def list_batches(plan: Plan) -> dict[str, Batch]:
    """Load the batches of a plan's files, by the fingerprint of their content."""
    return {
        content: Batch(
            file.name,
            content,
            BatchSummary.load(plan.output(PLACED_TRIPS, file=content)).without_paths(
                trips_without_a_path(plan.output(COUNTS, file=content))
            ),
            Verdict.load(plan.output(TRIP_CHECKS, file=content)),
        )
        for content, file in plan.files.items()
    }


def select_batches(sources: Sources, batches: Mapping[str, Batch]) -> Selection:
    """Sort the batches by the status that the gate has given their files."""
    counted = [
        replace(batches[source.counted], name=name)
        for name, source in sorted(sources.items())
        if source.counted and source.rows
    ]
    current = {source.content for source in sources.values() if source.status == "set_aside"}
    rejected = [batch for batch in batches.values() if batch.objection and batch.content in current]
    return Selection(counted, sorted(rejected, key=lambda batch: batch.name))
