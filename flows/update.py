"""The way from the known files to a published warehouse, which every flow ends in."""

import json
import logging
import warnings
from collections.abc import Callable, Collection
from datetime import UTC, datetime
from pathlib import Path

from prefect.runtime import flow_run

from flows.network import decompose_region, prepare_network
from flows.runners import side_by_side
from flows.session import Session
from flows.trips import find_repeated_trips, load_trips
from tasks.output import ensure
from tasks.publish import publish_data_docs, publish_report, publish_tables
from tasks.quality import check_results
from tasks.signals import compute_signal, find_usable_days
from taxi_aim import __version__
from taxi_aim.errors import InputError, QualityError
from taxi_aim.workspace.batches import Selection
from taxi_aim.workspace.cleanup import retire
from taxi_aim.workspace.outputs import SignalSummary, Verdict
from taxi_aim.workspace.plan import Plan
from taxi_aim.workspace.publication import Publication, publication_key
from taxi_aim.workspace.state import Run, RunOutcome

_log = logging.getLogger("taxi_aim.flows")


def update_warehouse(
    session: Session,
    remember: Callable[[], None] = lambda: None,
    *,
    dask: str | None = None,
    named: Collection[str] = (),
    new_signal: str | None = None,
) -> RunOutcome:
    """Compute whatever is missing, and publish if that changes anything.

    `remember` saves what the run was asked to do. It is called only once that has proved
    possible, so that a mistaken command leaves nothing behind for the next run to trip over.
    """
    plan = prepare_network(session)
    selection = load_trips(session, plan, dask)
    _require_trips(session, selection, named)
    key = publication_key(plan, selection)
    state = session.state
    if key == state.published and state.results and session.workspace.warehouse.exists():
        remember()
        state.save(session.workspace)
        return RunOutcome.of(state, state.results, published=False)

    session.validator.start()
    overlaps = find_repeated_trips(plan, selection.counted)
    decompose_region(plan)
    session.progress.reach(85)
    coverage, signals = _compute_signals(plan, selection, session.threads)
    if new_signal and not SignalSummary.load(signals[new_signal]).hours_averaged:
        raise InputError(
            f"No usable hour matches the signal {new_signal}. The table coverage_days lists the"
            " days that there are."
        )
    publication = Publication(plan, state.sources, selection, coverage, signals, overlaps)
    _check_results(session, publication)
    session.progress.reach(95)
    remember()
    return _publish(session, publication, key)


def _require_trips(session: Session, selection: Selection, named: Collection[str]) -> None:
    for name in named:
        # Other files are expected in a folder, but one that was named was meant to count.
        if session.state.sources[name].status == "not_trips":
            session.state.sources[name].status = "set_aside"
    if selection.counted:
        return
    reasons = [each.reason for each in session.state.sources.values() if each.reason]
    if not reasons:
        raise InputError("There are no trips to publish. Name some: taxi-aim run TRIPS")
    more = [f"The same or the like goes for {len(reasons) - 3} more."] * (len(reasons) > 3)
    raise InputError(
        "\n".join(["No trips could be counted, so nothing is published.", *reasons[:3], *more])
    )


def _compute_signals(
    plan: Plan, selection: Selection, threads: int
) -> tuple[Path, dict[str, Path]]:
    from taxi_aim.spectral import SpectralWarning

    settings, definitions = plan.settings, plan.settings.all_signals()
    trips = [batch.trips for batch in selection.counted]
    counts = [batch.counts for batch in selection.counted]
    coverage = ensure(find_usable_days, plan.coverage(trips), trips, settings.coverage)
    _log.info("Computing signals and hotspots")
    signals = {
        name: plan.signal(name, each, coverage, counts) for name, each in definitions.items()
    }
    jobs = [
        {
            "output": signals[name],
            "name": name,
            "definition": definition,
            "parts": {each: plan.daily(each, definition) for each in counts},
            "network": plan.network,
            "coverage": coverage,
            "decompositions": plan.decompositions,
            "settings": settings.hotspots,
        }
        for name, definition in definitions.items()
        if not signals[name].exists()
    ]
    # The run reports the decomposition's doubts in its own way, and the gate checks the sums.
    with warnings.catch_warnings(action="ignore", category=SpectralWarning):
        side_by_side(compute_signal, jobs, threads)
    return coverage, signals


def _check_results(session: Session, publication: Publication) -> None:
    signals = list(publication.averaged().values())
    if not signals:
        raise InputError("No day of the trips is usable. See the settings under [coverage].")
    verdict = ensure(check_results, publication.results_verdict(), session.validator, signals)
    if failures := Verdict.load(verdict).failures(hard=True):
        raise QualityError(f"The results are not published: {' '.join(failures)}")


def _publish(session: Session, publication: Publication, key: str) -> RunOutcome:
    workspace, state = session.workspace, session.state
    contents = {batch.name: batch.content for batch in publication.selection.counted}
    run = Run(
        run_id=str(flow_run.id),
        published_at=datetime.now(UTC),
        version=__version__,
        settings=session.settings.model_dump_json(),
        fingerprints=json.dumps({**publication.plan.contents, "trips": contents}),
    )
    # Should the run die from here on, the next one finds no key and publishes again.
    in_use = publication.outputs()
    state.published, state.in_use = None, sorted({*state.in_use, *in_use})
    state.save(workspace)
    _log.info("Publishing")
    publish_tables(workspace, publication, [*state.runs, run])
    publish_data_docs(workspace.data_docs, publication.checks())
    for_report = publish_report(workspace)
    retire(workspace, set(state.in_use) - {*in_use, *for_report})
    state.published, state.in_use = key, sorted({*in_use, *for_report})
    state.results = publication.results()
    state.runs.append(run)
    state.save(workspace)
    return RunOutcome.of(state, state.results, published=True)
