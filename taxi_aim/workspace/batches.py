"""Which batches count, once every file has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path

from taxi_aim.errors import InputError
from taxi_aim.resources import read_schema
from taxi_aim.workspace.outputs import BatchSummary, Refusal, Verdict
from taxi_aim.workspace.plan import Plan
from taxi_aim.workspace.state import Source


@dataclass(frozen=True)
class Batch:
    """The outputs for one version of a file."""

    name: str
    content: str
    trips: Path
    counts: Path
    verdict: Path

    @cached_property
    def summary(self) -> BatchSummary:
        """What became of its rows."""
        return BatchSummary.load(self.trips)

    def objection(self) -> str | None:
        """Why the gate keeps it out, if it does."""
        failures = Verdict.load(self.verdict).failures(hard=True)
        if not failures:
            return None
        lost = {key: count for key, count in self.summary.outcomes.items() if key != "routed"}
        if not lost:
            return f"{self.name}: {' '.join(failures)}"
        worst = max(lost, key=lambda key: lost[key])
        return (
            f"{self.name}: {self.summary.routed or 'none'} of its {self.summary.rows:,} rows could"
            f" be routed; {lost[worst]:,} are {worst}. {read_schema('outcomes')[worst]}"
            f" {' '.join(failures)}"
        )


@dataclass(frozen=True)
class Selection:
    """The batches that count, and those that were read but fail the gate."""

    counted: list[Batch]
    rejected: list[Batch]


def files_to_read(
    plan: Plan, sources: Mapping[str, Source], refusals: dict[str, Refusal]
) -> dict[str, str]:
    """The name under which to read each new content. Known refusals are added to `refusals`."""
    wanted: dict[str, str] = {}
    on_disk = {source.content for source in sources.values() if source.stamp}
    lost = []
    for name, source in sources.items():
        if source.status == "forgotten":
            continue
        if not source.stamp or not source.content:
            if (
                source.counted
                and source.counted not in on_disk
                and not plan.find_batch(source.counted)
            ):
                lost.append(name)
        elif (refusal := plan.refusal(source.content, name)).exists():
            refusals[source.content] = Refusal.load(refusal)
        elif not plan.find_batch(source.content):
            wanted.setdefault(source.content, name)
    if lost:
        more = f" and {len(lost) - 3} more" if len(lost) > 3 else ""
        raise InputError(
            f"The changed settings or network need {', '.join(lost[:3])}{more} to be read again,"
            " but that is deleted or still being written. Put it back, undo the change, or drop"
            " its counts with `taxi-aim forget FILE`."
        )
    return wanted


def list_batches(plan: Plan, sources: Mapping[str, Source]) -> dict[str, Batch]:
    """The batches of the files as they are and as they were last counted, by content."""
    batches: dict[str, Batch] = {}
    for name, source in _by_seniority(sources):
        for content in (source.content, source.counted):
            if content and content not in batches and (trips := plan.find_batch(content)):
                counts = plan.counts(trips)
                batches[content] = Batch(
                    name, content, trips, counts, plan.verdict("trips", counts)
                )
    return batches


def select_batches(
    sources: Mapping[str, Source], batches: Mapping[str, Batch], refusals: Mapping[str, Refusal]
) -> Selection:
    """Give each source its status. A file whose new version is bad keeps its earlier counts."""
    objections = {content: batch.objection() for content, batch in batches.items()}
    counted: dict[str, Batch] = {}
    rejected: dict[str, Batch] = {}
    for name, source in _by_seniority(sources):
        content = source.content or ""
        if refusal := refusals.get(content):
            foreign = refusal.not_trips and not source.counted
            source.status, source.reason = "not_trips" if foreign else "set_aside", refusal.reason
        elif objections.get(content):
            source.status, source.reason = "set_aside", objections[content]
            rejected.setdefault(content, batches[content])
        elif content in batches:
            source.status, source.reason, source.counted = "loaded", None, content
        source.rows = source.routed = 0
        kept = source.counted or ""
        if kept not in batches or objections[kept]:
            continue
        if kept not in counted:
            batch = counted[kept] = replace(batches[kept], name=name)
            source.rows, source.routed = batch.summary.rows, batch.summary.routed
        elif source.status == "loaded":
            source.status = "duplicate"
            source.reason = f"It has the same content as {counted[kept].name}."
    return Selection(
        *(sorted(each.values(), key=attrgetter("name")) for each in (counted, rejected))
    )


def _by_seniority(sources: Mapping[str, Source]) -> list[tuple[str, Source]]:
    """The files in play, those first that already stand for their content."""
    live = [(name, source) for name, source in sources.items() if source.status != "forgotten"]
    return sorted(live, key=lambda each: (not each[1].routed, each[0]))
