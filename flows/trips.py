"""The stages for each trip file: read, route, check."""

import logging
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

from prefect.task_runners import TaskRunner

from flows.runners import file_runner
from flows.session import Session
from tasks.network import grow_trees
from tasks.output import ensure
from tasks.quality import check_overlap, check_trips
from tasks.trips import FileChangedError, Ingest, ingest_file, route_batch
from taxi_aim.atomic import new_folder
from taxi_aim.errors import InputError, NotTripsError, is_disk_full
from taxi_aim.workspace.batches import Batch, Selection, files_to_read, list_batches, select_batches
from taxi_aim.workspace.outputs import Refusal
from taxi_aim.workspace.plan import Plan
from taxi_aim.workspace.sources import short_names

_log = logging.getLogger("taxi_aim.flows")


def load_trips(session: Session, plan: Plan, dask: str | None) -> Selection:
    """Bring every file as far as it can go, and choose the batches that count."""
    sources = session.state.sources
    labels = short_names(sources)
    refusals: dict[str, Refusal] = {}
    unread = files_to_read(plan, sources, refusals)
    with ExitStack() as stack:
        # A cluster is joined only if there is work for it.
        runner = cache(lambda: stack.enter_context(file_runner(dask, session.threads)))
        if unread:
            session.validator.start()
            refusals |= _read(session, plan, unread, labels, *runner())
        batches = list_batches(plan, sources)
        if unrouted := [batch for batch in batches.values() if not batch.counts.exists()]:
            session.validator.start()
            _grow_trees(plan, unrouted, session.threads)
            _route(session, plan, unrouted, labels, *runner())
    for batch in batches.values():
        _check(session, plan, batch, labels[batch.name])
    return select_batches(sources, batches, refusals)


def find_repeated_trips(plan: Plan, batches: Iterable[Batch]) -> dict[Path, Batch]:
    """Seek each batch's trips in the larger batches of its period; returns the measurements."""
    from taxi_aim.ingest.overlap import sharing_a_period

    by_folder = {batch.trips: batch for batch in batches}
    labels = short_names(batch.name for batch in by_folder.values())
    overlaps = {}
    for folder, others in sharing_a_period(list(by_folder)).items():
        batch, output = by_folder[folder], plan.overlap(folder, others)
        overlaps[ensure(check_overlap, output, labels[batch.name], folder, others)] = batch
    return overlaps


def _read(
    session: Session,
    plan: Plan,
    unread: Mapping[str, str],
    labels: Mapping[str, str],
    runner: TaskRunner[Any],
    threads: int,
) -> dict[str, Refusal]:
    settings, sources = plan.settings, session.state.sources
    shared = {"reading": settings.reading, "cleaning": settings.cleaning, "threads": threads}
    futures = []
    for content, name in unread.items():
        outputs = [plan.batch(content, needs_zones=each) for each in (False, True)]
        path = plan.workspace.path_of(name)
        job = Ingest(path, sources[name].stamp, outputs[0], outputs[1], plan.grid, plan.zone_nodes)
        futures.append(runner.submit(ingest_file, {"job": job, "label": labels[name], **shared}))
    refusals = {}
    for done, ((content, name), future) in enumerate(zip(unread.items(), futures, strict=True), 1):
        try:
            future.result()
        except FileChangedError as error:
            source = sources[name]
            source.stamp, source.content = (), None
            source.status, source.reason = "waiting", str(error)
        except InputError as error:
            refusals[content] = Refusal(
                reason=str(error), not_trips=isinstance(error, NotTripsError)
            )
            with new_folder(plan.refusal(content, name)) as folder:
                refusals[content].save(folder)
        except Exception as error:
            # A fault of ours on one new file need not hold up the others; it is tried again.
            if sources[name].counted or isinstance(error, OSError) or is_disk_full(error):
                raise
            refusals[content] = Refusal(reason=f"{name} could not be read: {error!r}")
        _log.info("Read %d of %d: %s", done, len(futures), labels[name])
        session.progress.reach(5 + 40 * done / len(futures))
    return refusals


def _grow_trees(plan: Plan, batches: Iterable[Batch], threads: int) -> None:
    import numpy as np

    from taxi_aim.routing.trees import Trees

    origins = np.concatenate([np.load(batch.trips / "origins.npy") for batch in batches])
    if blocks := Trees.open(plan.trees).missing(origins):
        _log.info("Finding shortest paths; this is done once and kept")
        grow_trees(plan.trees, blocks, threads)


def _route(
    session: Session,
    plan: Plan,
    batches: list[Batch],
    labels: Mapping[str, str],
    runner: TaskRunner[Any],
    threads: int,
) -> None:
    pace = plan.settings.routing.estimated_speed_kmh, plan.settings.cleaning.max_duration_s
    shared = {"network": plan.network, "trees": plan.trees, "pace": pace, "threads": threads}
    futures = [
        runner.submit(
            route_batch,
            {"output": batch.counts, "label": labels[batch.name], "batch": batch.trips, **shared},
        )
        for batch in batches
    ]
    for done, (batch, future) in enumerate(zip(batches, futures, strict=True), 1):
        future.result()
        _check(session, plan, batch, labels[batch.name])
        _log.info("Routed %d of %d: %s", done, len(batches), labels[batch.name])
        session.progress.reach(45 + 30 * done / len(batches))


def _check(session: Session, plan: Plan, batch: Batch, label: str) -> None:
    if not batch.verdict.exists():
        subjects = plan.network, batch.trips, batch.counts
        check_trips(batch.verdict, session.validator, label, *subjects, plan.settings.quality)
