"""What surrounds every run on disk: the lock, the record of how it went, and the clearing up."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from taxi_aim.atomic import UNFINISHED, remove
from taxi_aim.errors import TaxiAimError, WorkspaceError, is_disk_full
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import LastRun, RunOutcome, State

# Other commands write into the workspace without the lock, so their drafts get a while to finish.
_DRAFT_GRACE_S = 60


def run_in_turn(
    workspace: Workspace, run_id: str | None, work: Callable[[], RunOutcome]
) -> RunOutcome:
    """Wait for other runs, do the work and record its outcome."""
    with workspace.lock():
        _clear_unfinished(workspace)
        record = LastRun(run_id=run_id)
        record.save(workspace)
        try:
            keep_days = workspace.settings().resources.keep_days
            outcome = work()
        except Exception as error:
            _record_end(workspace, record, f"Failed: {explain(error, workspace.root) or error}")
            raise
        _record_end(workspace, record, outcome.headline())
        workspace.store.clear_expired(State.load(workspace).in_use, keep_days)
    return outcome


def explain(error: Exception, folder: Path) -> TaxiAimError | None:
    """Return an error as the user is told of it; None if it is not one that a user can mend."""
    if is_disk_full(error):
        return WorkspaceError(
            f"No space left on the disk of {folder} or of the temporary folder. What was published"
            " is whole; free some space and run again."
        )
    if isinstance(error, TaxiAimError):
        return error
    return WorkspaceError(str(error)) if isinstance(error, OSError) else None


def _record_end(workspace: Workspace, record: LastRun, outcome: str) -> None:
    with suppress(OSError):
        record.model_copy(update={"outcome": outcome, "ended_at": datetime.now(UTC)}).save(
            workspace
        )


def _clear_unfinished(workspace: Workspace) -> None:
    workspace.store.clear_unfinished()
    for draft in list(workspace.root.glob(f".*{UNFINISHED}*")):
        with suppress(FileNotFoundError):
            if draft.stat().st_mtime < time.time() - _DRAFT_GRACE_S:
                remove(draft)
