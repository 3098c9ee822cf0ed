"""What surrounds every flow that changes a workspace, as far as Prefect is concerned."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import httpx
from prefect import Flow
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.objects import State as RunState
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from flows.artifacts import Progress, post_outcome
from flows.cancelling import CancelledInUI, cancellable
from flows.crew import Crew
from flows.update import update_warehouse
from flows.upkeep.sending import SET_ASIDE, send_notices, was_interrupted
from flows.upkeep.surplus import NOTHING_NEW, make_up_for_missed_runs
from flows.upkeep.sweep import follow_settings, runs_of, sweep
from taxi_aim.errors import TaxiAimError, WorkspaceError
from taxi_aim.quality.validator import shared_validator
from taxi_aim.workspace.files import short_names
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.notices import Notices
from taxi_aim.workspace.presence import present
from taxi_aim.workspace.request import Request
from taxi_aim.workspace.runs import explain, run_in_turn
from taxi_aim.workspace.state import RunOutcome, State

# The server of a plain command stops with it, so a run waits for its notices to be taken.
_SENDING_S = 20

_log = logging.getLogger("taxi_aim.flows")


class FilesSetAsideError(TaxiAimError):
    """A run that did all it could, but left out at least one file."""

    def __init__(self, outcome: RunOutcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return self.outcome.headline()


def in_workspace(
    folder: Path,
    ask: Callable[[Workspace], Request],
    dask: str | None = None,
    *,
    takes_up: bool = False,
    scheduled: bool = False,
) -> RunState[Any]:
    """Lock a workspace, carry out the request that `ask` makes, and return the run's state.

    If a user can mend what went wrong, the run fails with the cause as its message. A run that
    `takes_up` new files is named for them, and makes up for missed runs. A `scheduled` one fails
    only for files that were not set aside before.
    """
    try:
        workspace = Workspace.create(folder)
        with present(workspace, str(flow_run.id)), cancellable():
            _begin(workspace)
            work = partial(_work, workspace, ask, dask, takes_up=takes_up)
            outcome = run_in_turn(workspace, flow_run.id, work)
            with runs_of(workspace) as runs:
                if takes_up:
                    labels = short_names(State.load(workspace).sources)
                    runs.client.set_flow_run_name(flow_run.id, outcome.title(labels))
                send_notices(runs, _SENDING_S)
    except CancelledInUI:
        return Cancelled(message="The run was cancelled. The next one carries on from here.")
    except Exception as error:
        if not (cause := explain(error, folder)):
            raise
        _log.error("%s", cause, extra={"reported": True})
        return Failed(message=str(cause), data=cause)
    if outcome.newly_set_aside if scheduled else outcome.set_aside:
        return Failed(name=SET_ASIDE, message=outcome.headline(), data=FilesSetAsideError(outcome))
    name = "Completed" if outcome.published else NOTHING_NEW
    return Completed(name=name, message=outcome.headline(), data=outcome)


def report_failure(flow: Flow[..., Any], flow_run: FlowRun, state: RunState[Any]) -> None:  # noqa: ARG001
    """Send the notice of a run that has failed or crashed. Prefect calls this once it has."""
    if state.name != SET_ASIDE and not was_interrupted(state.message):
        # A folder that is no workspace has no receiver either.
        with (
            suppress(TaxiAimError),
            runs_of(Workspace.open(flow_run.parameters["workspace"])) as runs,
        ):
            sweep(runs, _SENDING_S)


@contextmanager
def _naming_a_lost_server() -> Iterator[None]:
    try:
        yield
    except httpx.TransportError as error:
        raise WorkspaceError(
            "The Prefect server could not be reached in the middle of the run. The next run carries"
            " on from here."
        ) from error


def _begin(workspace: Workspace) -> None:
    with runs_of(workspace) as runs:
        run = runs.client.read_flow_run(flow_run.id)
        if not runs.owns(run):
            # Runs are found by their folder, which this one gave as a relative path or a link.
            parameters = {**run.parameters, "workspace": str(workspace.root)}
            runs.client.update_flow_run(run.id, parameters=parameters)
        follow_settings(runs)
        sweep(runs)


@_naming_a_lost_server()
def _work(
    workspace: Workspace, ask: Callable[[Workspace], Request], dask: str | None, *, takes_up: bool
) -> RunOutcome:
    if takes_up:
        with runs_of(workspace) as runs:
            make_up_for_missed_runs(runs)
    request, progress = ask(workspace), Progress()
    with shared_validator() as validator, Crew(request, dask, validator, progress) as crew:
        outcome = request.answer(update_warehouse(request, crew))
    # While a folder is missing, its bad files would seem mended.
    if request.reads_files and not request.lost:
        with Notices.changing(workspace) as notices:
            sources = State.load(workspace).sources
            outcome.newly_set_aside = notices.note_files(sources, str(flow_run.id))
    if outcome.published or outcome.newly_set_aside:
        progress.finish()
        post_outcome(workspace, outcome)
    else:
        progress.remove()
    request.require_folders(outcome)
    return outcome
