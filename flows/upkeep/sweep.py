"""One round of upkeep. Every run begins with one, and `serve` makes one every ten seconds."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect import get_client
from prefect.exceptions import PrefectException

from flows.upkeep.dead import end_dead_runs, end_left_tasks
from flows.upkeep.receiver import connect_receiver
from flows.upkeep.runs import Runs
from flows.upkeep.sending import note_endings, send_notices
from flows.upkeep.surplus import clear_quiet_runs, thin_missed_runs
from taxi_aim.errors import InputError, first_line
from taxi_aim.workspace.folder import Workspace

_EVERY_S = 10

_log = logging.getLogger("taxi_aim.flows")


@contextmanager
def runs_of(workspace: Workspace) -> Iterator[Runs]:
    """Yield the workspace's runs for some upkeep. Trouble with that is logged, and stops no run."""
    with get_client(sync_client=True) as client:
        try:
            yield Runs(workspace, client)
        except (httpx.HTTPError, OSError, PrefectException) as error:
            cause = first_line(error)
            _log.warning("Runs and notices could not be brought up to date: %s", cause)


def follow_settings(runs: Runs, *, serving: bool = False) -> None:
    """Connect the receiver of the settings. If they cannot be read, the last one stays."""
    settings = None
    with suppress(InputError):
        settings = runs.workspace.settings()
    if settings:
        connect_receiver(runs, settings.notify.url, serving=serving)


def sweep(runs: Runs, wait_s: float = 0) -> None:
    """End what is dead, tell of failures, and delete what is surplus.

    `wait_s` is how long to wait for the receiver to take the notices.
    """
    end_dead_runs(runs)
    end_left_tasks(runs)
    note_endings(runs)
    send_notices(runs, wait_s)
    thin_missed_runs(runs)
    clear_quiet_runs(runs)


@contextmanager
def sweeping(workspace: Workspace) -> Iterator[None]:
    """Sweep in the background for as long as the block lasts."""
    done = threading.Event()

    def keep_sweeping() -> None:
        while not done.wait(_EVERY_S):
            try:
                with runs_of(workspace) as runs:
                    sweep(runs)
            except Exception as error:  # noqa: BLE001 - the next round may succeed
                _log.warning("Runs and notices could not be brought up to date: %r", error)

    threading.Thread(target=keep_sweeping, name="upkeep", daemon=True).start()
    try:
        yield
    finally:
        done.set()
