"""Which files a run works on."""

from collections.abc import Iterable

from flows.session import Session
from flows.update import update_warehouse
from tasks.download import download_month, download_zones
from taxi_aim.download.tlc import Service, trip_file
from taxi_aim.errors import InputError
from taxi_aim.settings.pipeline import InputSettings
from taxi_aim.workspace.inputs import (
    absolute,
    fingerprint_inputs,
    join_inputs,
    remember_inputs,
    require_streets,
)
from taxi_aim.workspace.sources import list_files, stamp_of, take_stock
from taxi_aim.workspace.state import RunOutcome, Source


def take_up(session: Session, given: InputSettings, dask: str | None, *, wait: bool) -> RunOutcome:
    """Find the new and changed files among the given and the remembered inputs, and publish."""
    workspace, state, before = session.workspace, session.state, session.settings.inputs
    inputs = join_inputs(workspace, before, given, state)
    session.settings = session.settings.model_copy(update={"inputs": inputs})
    files = list_files(workspace, inputs.trips, given.trips, state.sources)
    if not state.in_use:
        # With nothing published there is nothing to protect, and a bare run can resume this one.
        fingerprint_inputs(workspace, session.settings, state)
        remember_inputs(workspace, inputs)
    named = {workspace.name_of(absolute(each)) for each in given.trips} & files.keys()
    deleted = state.sources.keys() - files.keys()
    state.sources = take_stock(
        state.sources, files, named, inputs.settle_s if wait else 0, session.threads
    )

    def remember() -> None:
        # A file that was named and is of no use fails this run, but not every later one.
        useless = {name for name in named if _is_refused(state.sources[name])}
        trips = tuple(each for each in inputs.trips if each not in useless | deleted)
        remember_inputs(workspace, inputs.model_copy(update={"trips": trips}))

    return update_warehouse(session, remember, dask=dask, named=named)


def fetch_months(session: Session, service: Service, months: Iterable[str]) -> InputSettings:
    """Download the months that are not counted yet, and the zones if the workspace has none."""
    workspace, settings = session.workspace, session.settings
    require_streets(workspace, settings.inputs)
    files = []
    for month in months:
        file = trip_file(workspace.downloads, service, month)
        known = session.state.sources.get(workspace.name_of(file))
        # A month whose file was deleted to save space need not be fetched again.
        if not (known and known.counted) and download_month(file, month, settings.download):
            files.append(str(file))
    zones = (
        None if settings.inputs.zones else download_zones(workspace.downloads, settings.download)
    )
    return InputSettings(trips=tuple(files), zones=str(zones) if zones else None)


def _is_refused(source: Source) -> bool:
    return source.status == "set_aside" and not source.counted


def use_known_files(session: Session) -> None:
    """Look for no new files, and read none that has changed since the last run."""
    workspace, state = session.workspace, session.state
    if not state.in_use or not session.settings.inputs.streets:
        raise InputError(
            f"Nothing is published in {workspace.root} yet: start with `taxi-aim run`."
        )
    for name, source in state.sources.items():
        if stamp_of(workspace.path_of(name)) != source.stamp:
            source.stamp = ()
