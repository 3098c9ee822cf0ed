"""Which runs are alive. Each keeps a file locked, which the system unlocks however it ends."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from taxi_aim.workspace.folder import Workspace, is_locked

# A process needs a while to load before it shows itself, and to report its state after its work.
GRACE_S = 90


@contextmanager
def present(workspace: Workspace, run_id: str) -> Iterator[None]:
    """Show that a run is alive, also while it waits for its turn."""
    mark, lock = mark_of(workspace, run_id), _lock(workspace, run_id)
    with FileLock(lock):
        mark.with_suffix(".ended").unlink(missing_ok=True)
        mark.touch()
        try:
            yield
        finally:
            with suppress(OSError):
                os.utime(mark)
                mark.rename(mark.with_suffix(".ended"))


def has_died(workspace: Workspace, run_id: str, state_age_s: float) -> bool:
    """Tell whether the process of a run that has not reported its end is gone.

    `state_age_s` is the time since the run last changed its state.
    """
    mark = mark_of(workspace, run_id)
    if mark.exists():
        # The mark is renamed before the lock is released, so a run that ends now is not dead.
        return not is_locked(_lock(workspace, run_id)) and mark.exists()
    with suppress(FileNotFoundError):
        ended_s = time.time() - mark.with_suffix(".ended").stat().st_mtime
        return min(ended_s, state_age_s) > GRACE_S
    return state_age_s > GRACE_S


def marked_runs(workspace: Workspace) -> set[str]:
    """Return the ids of the runs that have shown themselves here, alive or not."""
    return {file.stem for file in workspace.live_runs.glob("[!.]*")}


def drop_mark(workspace: Workspace, run_id: str) -> None:
    """Delete what a run has left, unless it is still alive."""
    if not is_locked(_lock(workspace, run_id)):
        for file in list(workspace.live_runs.glob(f"{run_id}.*")):
            file.unlink(missing_ok=True)


def mark_of(workspace: Workspace, run_id: str) -> Path:
    """Return the file that exists while a run is at work, and after its death."""
    return workspace.live_runs / f"{run_id}.running"


def _lock(workspace: Workspace, run_id: str) -> Path:
    return workspace.live_runs / f"{run_id}.lock"
