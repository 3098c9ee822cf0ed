"""What surrounds every flow that changes a workspace: the lock, the record and the run's state."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.objects import State as RunState
from prefect.runtime import flow_run
from prefect.states import Completed, Crashed, Failed

from flows.artifacts import Progress, post_outcome
from taxi_aim.errors import TaxiAimError, WorkspaceError, is_disk_full
from taxi_aim.machine import core_count
from taxi_aim.quality.validator import Validator, shared_validator
from taxi_aim.settings import Settings, load_settings
from taxi_aim.workspace.cleanup import clear_old_outputs, clear_unfinished
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import LastRun, RunOutcome, State

_log = logging.getLogger("taxi_aim.flows")


class FilesSetAsideError(TaxiAimError):
    """A run that did all it could, but left out at least one file."""

    def __init__(self, outcome: RunOutcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return self.outcome.headline()


@dataclass
class Session:
    """A locked workspace. `settings` and `state` are drafts until the run publishes."""

    workspace: Workspace
    settings: Settings
    state: State
    validator: Validator
    progress: Progress

    @property
    def threads(self) -> int:
        """The threads that a heavy stage may use."""
        return self.settings.resources.threads or core_count()


def in_workspace(folder: Path, work: Callable[[Session], RunOutcome]) -> RunState[Any]:
    """Do a flow's work. The run fails with the cause as its message if a user can mend that."""
    try:
        outcome = _locked(Workspace.create(folder), work)
    except Exception as error:
        if not isinstance(error, TaxiAimError | OSError) and not is_disk_full(error):
            raise
        cause = _explain(error, folder)
        _log.error("%s", cause, extra={"reported": True})
        return Failed(message=str(cause), data=cause)
    if outcome.set_aside:
        return Failed(
            name="FilesSetAside", message=outcome.headline(), data=FilesSetAsideError(outcome)
        )
    return Completed(message=outcome.headline(), data=outcome)


def _explain(error: Exception, folder: Path) -> TaxiAimError:
    """An error as the user is told of it."""
    if is_disk_full(error):
        return WorkspaceError(
            f"No space left on the disk of {folder} or of the temporary folder. What was published"
            " is whole; free some space and run again."
        )
    return error if isinstance(error, TaxiAimError) else WorkspaceError(str(error))


def _locked(workspace: Workspace, work: Callable[[Session], RunOutcome]) -> RunOutcome:
    with workspace.lock(), shared_validator() as validator:
        clear_unfinished(workspace)
        _mark_crashed(LastRun.load(workspace))
        record = LastRun(run_id=flow_run.id)
        record.save(workspace)
        try:
            session = Session(
                workspace,
                load_settings(workspace.root),
                State.load(workspace),
                validator,
                Progress(),
            )
            outcome = work(session)
        except Exception as error:
            record.outcome = f"Failed: {_explain(error, workspace.root)}"
            raise
        else:
            record.outcome = outcome.headline()
        finally:
            if record.outcome:
                record.ended_at = datetime.now(UTC)
                with suppress(OSError):
                    record.save(workspace)
        clear_old_outputs(
            workspace, set(session.state.in_use), session.settings.resources.keep_days
        )
    session.progress.reach(100)
    post_outcome(workspace, outcome)
    return outcome


def _mark_crashed(last: LastRun) -> None:
    """A run that was killed could not say so, and would be listed as running for ever."""
    if last.run_id and not last.ended_at:
        # It may have belonged to another server.
        with suppress(Exception), get_client(sync_client=True) as client:
            run_id = UUID(last.run_id)
            state = client.read_flow_run(run_id).state
            if state and not state.is_final():
                client.set_flow_run_state(run_id, Crashed(message="Its process ended."), force=True)
