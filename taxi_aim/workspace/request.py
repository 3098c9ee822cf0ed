"""What a run is asked to do.

A request that is to be carried out must be made while the workspace is locked. Only `take_up`
writes anything, so the others may also be made beforehand, to find mistakes.
"""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from taxi_aim import __version__
from taxi_aim.errors import InputError, TaxiAimError
from taxi_aim.settings.file import (
    Settings,
    load_settings,
    update_settings,
    with_signal,
    without_signal,
)
from taxi_aim.settings.pipeline import InputSettings
from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.store.plan import Plan
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import GRID, TRIPS, ZONE_NODES
from taxi_aim.workspace import gate, sources
from taxi_aim.workspace.files import list_files, stamp_of, versions_in_play, without_replaced
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import (
    absolute,
    find_inputs,
    is_synthetic,
    join_inputs,
    remember_inputs,
)
from taxi_aim.workspace.lost_folders import has_moved, lost_folders, missing, within
from taxi_aim.workspace.patterns import match_names
from taxi_aim.workspace.route_model import require_learned_routes
from taxi_aim.workspace.state import RunOutcome, Sources, State

_log = logging.getLogger(__name__)


class NothingPublishedError(InputError):
    """A request that builds on a publication, in a workspace that has none."""


@dataclass(frozen=True)
class Request:
    """A run before it begins.

    Attributes:
        workspace: Where it runs.
        state: What the workspace remembers, with the files as they are now. It is not saved yet.
        plan: The outputs for its settings, its inputs and every version of a file that may count.
        rules: The fingerprint of all that decides whether a file can be read.
        named: The trip files that were named one by one.
        reads_files: Whether it is about the trip files, and so reports those that are set aside.
        new_signal: The signal that is being defined.
        learn_again: Whether the route model is to be learned from all trips, even if there is one.
        lost: The remembered folders of trips that are missing.
        scheduled: Whether nobody watches the run.
        remember: Saves the request to the settings file, given the files' final status. It is
            called only once the run has proved possible, so that a mistaken command leaves nothing
            behind for the next run.

    """

    workspace: Workspace
    state: State
    plan: Plan
    rules: str
    named: frozenset[str] = frozenset()
    reads_files: bool = True
    new_signal: str | None = None
    learn_again: bool = False
    lost: tuple[Path, ...] = ()
    scheduled: bool = False
    remember: Callable[[Sources], None] = lambda _: None

    def answer(self, outcome: RunOutcome) -> RunOutcome:
        """Return the outcome to report. A run that reads no files is not blamed for bad ones."""
        no_files: dict[str, object] = {"set_aside": {}, "passed_over": {}}
        return outcome if self.reads_files else outcome.model_copy(update=no_files)

    def require_folders(self, outcome: RunOutcome) -> None:
        """Fail a run that has done what it could, if it could not look into all its folders.

        A command that only recounts the stored trips, as on other streets, needs none of them.
        """
        if not self.lost:
            return
        error = missing(self.workspace, self.lost)
        if self.scheduled or outcome.taken_up or not outcome.published:
            raise error
        _log.warning("%s", error)


def take_up(workspace: Workspace, given: InputSettings, *, wait: bool = False) -> Request:
    """Ask for the new and changed files among the given and the remembered inputs.

    With `wait`, files that may still be being written are left for a later run.
    """
    settings, state = workspace.settings(), State.load(workspace)
    inputs = join_inputs(workspace, settings.inputs, given, published=bool(state.in_use))
    known = without_replaced(workspace, state.sources)
    replaced = state.sources.keys() - known.keys()
    if is_synthetic(settings.inputs.streets) and not is_synthetic(inputs.streets):
        known = {name: source for name, source in known.items() if not is_synthetic(name)}
    files = list_files(workspace, inputs.trips, given.trips, known)
    named = frozenset({workspace.name_of(absolute(path)) for path in given.trips} & files.keys())
    settle_s = inputs.settle_s if wait else 0
    found = sources.take_stock(known, files, named, settle_s, settings.resources.thread_count)
    lost = lost_folders(workspace, inputs.trips, known)
    if lost and not state.in_use:
        raise missing(workspace, lost.values())
    new_folders = (absolute(path) for path in given.trips if absolute(path).is_dir())
    arrived = within(workspace, found, new_folders)
    moved = {p for p in lost if has_moved(within(workspace, known, [lost[p]]), arrived)}
    gone = tuple(folder for pattern, folder in lost.items() if pattern not in moved)
    found = sources.keep_forgotten(found, within(workspace, known, gone))
    state, plan, rules = _begin(
        workspace, settings.model_copy(update={"inputs": inputs}), state, found
    )
    if not state.in_use:
        # Nothing is published yet, so the inputs are remembered at once. If this run is killed, a
        # plain `taxi-aim run` then resumes it.
        remember_inputs(workspace, inputs)

    def remember(judged: Sources) -> None:
        # A named file that cannot be counted is not remembered, or it would fail every later run.
        useless = {n for n in named if judged[n].status == "set_aside" and not judged[n].counted}
        dropped = useless | moved | (known.keys() - files.keys()) | replaced
        trips = tuple(name for name in inputs.trips if name not in dropped)
        remember_inputs(workspace, inputs.model_copy(update={"trips": trips}))

    return Request(
        workspace, state, plan, rules, named, lost=gone, scheduled=wait, remember=remember
    )


def foresee_inputs(workspace: Workspace, given: InputSettings) -> Plan:
    """Return the plan of `take_up` without any trip file, or raise what it would of the rest."""
    settings, state = workspace.settings(), State.load(workspace)
    inputs = join_inputs(workspace, settings.inputs, given, published=bool(state.in_use))
    return _begin(workspace, settings.model_copy(update={"inputs": inputs}), state, {})[1]


def add_signal(workspace: Workspace, name: str, parts: Mapping[str, str]) -> Request:
    """Ask for one more signal on the files that count already."""
    settings = with_signal(workspace.settings(), name, parts)
    return replace(_change_signal(workspace, settings, name, dict(parts)), new_signal=name)


def delete_signal(workspace: Workspace, name: str) -> Request:
    """Ask for one of the user's signals to be taken out of the settings and the warehouse."""
    return _change_signal(workspace, without_signal(workspace.settings(), name), name, None)


def learn_again(workspace: Workspace) -> Request:
    """Ask for the routes to be learned from the files that count already."""
    settings, state = workspace.settings(), State.load(workspace)
    require_learned_routes(workspace, settings)
    begun = _begin(workspace, settings, state, _known_files(workspace, settings, state))
    return Request(workspace, *begun, reads_files=False, learn_again=True)


def drop_files(workspace: Workspace, patterns: Iterable[str]) -> Request:
    """Ask for the counts of some files, folders or globs to be dropped."""
    settings, state = workspace.settings(), State.load(workspace)
    known = _known_files(workspace, settings, state)
    kept = sources.forget(known, match_names(workspace, known, patterns))
    gate.require_a_file_left(workspace.root, kept)
    return Request(workspace, *_begin(workspace, settings, state, kept))


def foresee_reading(folder: Path) -> tuple[Settings, Output | None, Output | None]:
    """Return the settings by which a run would read trips, with its grid and its zones' nodes.

    The last two are None unless a run has made them for the present settings. The folder need not
    be a workspace yet.
    """
    settings = load_settings(folder)
    try:
        workspace = Workspace.open(folder)
        settings = workspace.settings()
        inputs = find_inputs(workspace, settings, State.load(workspace).inputs)
        plan = Plan(workspace.store, settings, inputs)
        settings = plan.local_settings
        return (
            settings,
            plan.output(GRID),
            plan.output(ZONE_NODES) if plan.job(ZONE_NODES) else None,
        )
    except (TaxiAimError, FileNotFoundError):
        return settings, None, None


def _change_signal(
    workspace: Workspace, settings: Settings, name: str, parts: dict[str, str] | None
) -> Request:
    state = State.load(workspace)
    begun = _begin(workspace, settings, state, _known_files(workspace, settings, state))

    def remember(_: Sources) -> None:
        update_settings(workspace.root, "signals", {name: parts})

    return Request(workspace, *begun, reads_files=False, remember=remember)


def _known_files(workspace: Workspace, settings: Settings, state: State) -> Sources:
    """Return the files of the last run. New ones are not looked for, nor changed ones read."""
    if not state.in_use or not settings.inputs.streets:
        raise NothingPublishedError(
            f"Nothing is published in {workspace.root} yet: start with `taxi-aim run`."
        )
    stamps = {name: stamp_of(workspace.path_of(name)) for name in state.sources}
    return sources.hold_changes(state.sources, stamps)


def _begin(
    workspace: Workspace, settings: Settings, state: State, files: Sources
) -> tuple[State, Plan, str]:
    # A refusal names the file by its path, so the place of the workspace is one of its rules.
    rules = fingerprint(__version__, TRIPS.revision, settings.reading, workspace.root)
    files = sources.under_rules(files, rules)
    inputs = find_inputs(workspace, settings, state.inputs)
    plan = Plan(workspace.store, settings, inputs, state.in_use)
    fingerprints = {item.name: item.fingerprint for item in inputs.values() if item.is_file}
    state = state.model_copy(update={"sources": files, "inputs": fingerprints})
    return state, plan.for_files(versions_in_play(workspace, files)), rules
