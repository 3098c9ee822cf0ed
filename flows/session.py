"""What surrounds every flow that changes a workspace, as far as Prefect is concerned."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.objects import State as RunState
from prefect.runtime import flow_run
from prefect.states import Completed, Crashed, Failed

from flows.artifacts import Progress, post_outcome
from flows.crew import Crew
from flows.update import update_warehouse
from taxi_aim.errors import TaxiAimError
from taxi_aim.quality.validator import shared_validator
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.request import Request
from taxi_aim.workspace.runs import explain, run_in_turn
from taxi_aim.workspace.state import RunOutcome

_log = logging.getLogger("taxi_aim.flows")


class FilesSetAsideError(TaxiAimError):
    """A run that did all it could, but left out at least one file."""

    def __init__(self, outcome: RunOutcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return self.outcome.headline()


def in_workspace(
    folder: Path, ask: Callable[[Workspace], Request], dask: str | None = None
) -> RunState[Any]:
    """Lock a workspace, carry out the request that `ask` makes, and return the run's state.

    If a user can mend what went wrong, the run fails with the cause as its message.
    """
    try:
        outcome = _carry_out(Workspace.create(folder), ask, dask)
    except Exception as error:
        if not (cause := explain(error, folder)):
            raise
        _log.error("%s", cause, extra={"reported": True})
        return Failed(message=str(cause), data=cause)
    if outcome.set_aside:
        return Failed(
            name="FilesSetAside", message=outcome.headline(), data=FilesSetAsideError(outcome)
        )
    return Completed(message=outcome.headline(), data=outcome)


def _carry_out(
    workspace: Workspace, ask: Callable[[Workspace], Request], dask: str | None
) -> RunOutcome:
    progress = Progress()

    def work() -> RunOutcome:
        request = ask(workspace)
        threads = request.plan.settings.resources.thread_count
        with shared_validator() as validator, Crew(threads, dask, validator, progress) as crew:
            return request.answer(update_warehouse(request, crew))

    outcome = run_in_turn(workspace, flow_run.id, work, _mark_crashed)
    progress.reach(100)
    post_outcome(workspace, outcome)
    return outcome


def _mark_crashed(run_id: str) -> None:
    """End a run that was killed. It could not say so, and would be listed as running for ever."""
    # It may have belonged to another server.
    with suppress(Exception), get_client(sync_client=True) as client:
        state = client.read_flow_run(UUID(run_id)).state
        if state and not state.is_final():
            crashed: RunState[Any] = Crashed(message="Its process ended.")
            client.set_flow_run_state(UUID(run_id), crashed, force=True)
