"""What stops a run. Each function raises an error that names the cause and the way out."""

from collections.abc import Collection
from pathlib import Path

from taxi_aim.errors import InputError, QualityError
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import (
    NETWORK,
    NETWORK_CHECKS,
    RESULT_CHECKS,
    ROUTE_CHECKS,
    SIGNALS,
    TRIPS,
    ZONES,
)
from taxi_aim.store.summaries import SignalSummary, Verdict
from taxi_aim.workspace.state import Sources, plural

_MOST_NAMED = 3


def require_readable_areas(plan: Plan) -> None:
    """Stop at zones or a region that cannot be read, without waiting for the streets to be read."""
    zones, region = plan.sources.get("zones"), plan.sources.get("region")
    if not (zones or region):
        return
    new_zones = zones if plan.missing(ZONES) else None
    network = plan.job(NETWORK) if not new_zones else None
    if network and network.exists:
        return
    from taxi_aim.streets.region import region_shapes
    from taxi_aim.streets.zones import Zones, read_zones

    polygons = (
        read_zones(Path(str(new_zones.value)), plan.settings.zones.id_column) if new_zones else None
    )
    if region and not region.gone:
        if zones and not polygons:
            polygons = Zones.load(plan.output(ZONES)["zones"])
        region_shapes(str(region.value), polygons)


def require_sound_network(plan: Plan) -> None:
    """Stop at a network that fails a hard expectation."""
    streets = plan.sources["streets"].name
    if failures := Verdict.load(plan.output(NETWORK_CHECKS)).failures(hard=True):
        raise QualityError(f"{streets}: {' '.join(failures)}")


def require_files_at_hand(plan: Plan, sources: Sources) -> None:
    """Stop before any reading if counted trips are neither on disk nor usable from the store."""
    stored = plan.outputs(TRIPS)
    on_disk = {content for content, file in plan.files.items() if not file.gone}
    _refuse_to_lose(
        [
            name
            for name, source in sources.items()
            if source.counted and not source.stamp and source.counted not in {*stored, *on_disk}
        ]
    )
    for job in plan.jobs(TRIPS):
        if job.subjects["file"] in on_disk:
            job.require_sources()


def require_sound_routes(plan: Plan) -> None:
    """Stop at a route model that fails a hard expectation."""
    for checks in plan.outputs(ROUTE_CHECKS).values():
        if failures := Verdict.load(checks).failures(hard=True):
            raise QualityError(
                f"The learned routes are not used: {' '.join(failures)} Check the trips' times, or"
                ' set routing.weight = "length".'
            )


def require_trips(before: Sources, sources: Sources, stored: Collection[str]) -> None:
    """Stop if no file counts, or if one that counted before the gate would lose its counts.

    That happens if its new version is of no use, and the counted one is not among the `stored`.
    """
    _refuse_to_lose(
        [
            name
            for name, source in sources.items()
            if source.counted
            and before.get(name, source).routed
            and source.counted not in {source.content, *stored}
        ]
    )
    if any(source.rows for source in sources.values()):
        return
    reasons = [source.reason for source in sources.values() if source.reason]
    if not reasons:
        raise InputError("There are no trips to publish. Name some: taxi-aim run TRIPS")
    lines = ["No trips could be counted, so nothing is published.", *reasons[:_MOST_NAMED]]
    if more := len(reasons[_MOST_NAMED:]):
        lines.append(f"{plural(more, 'more file')} could not be counted.")
    raise InputError("\n".join(lines))


def require_a_file_left(workspace: Path, sources: Sources) -> None:
    """Stop if no file would count once some are forgotten."""
    if not any(source.counted for source in sources.values()):
        raise InputError(
            "The last file cannot be forgotten, as no trips would be left. Add other trips first,"
            f" or delete the workspace {workspace} instead."
        )


def require_hours(plan: Plan, new_signal: str | None) -> None:
    """Stop if no signal has a usable hour, or if the one that is being defined has none."""
    signals = {name: SignalSummary.load(out) for name, out in plan.outputs(SIGNALS).items()}
    if new_signal and not (new := signals[new_signal]).hours_averaged:
        cause = f"No usable hour matches the signal {new_signal}"
        if new.flaw:
            cause = f"The signal {new_signal} has nothing to compare: {new.flaw}"
        raise InputError(f"{cause}. The table coverage_days lists the days that there are.")
    if not any(signal.hours_averaged for signal in signals.values()):
        raise InputError("No day of the trips is usable. See the settings under [coverage].")


def require_sound_results(plan: Plan) -> None:
    """Stop at results that fail a hard expectation."""
    if failures := Verdict.load(plan.output(RESULT_CHECKS)).failures(hard=True):
        raise QualityError(f"The results are not published: {' '.join(failures)}")


def _refuse_to_lose(names: list[str]) -> None:
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        raise InputError(
            f"The changed settings or zones need {', '.join(names[:_MOST_NAMED])}{more} to be read"
            " again, but the counted version is deleted or overwritten. Put it back, undo the"
            " change, or drop its counts with `taxi-aim forget FILE`."
        )
