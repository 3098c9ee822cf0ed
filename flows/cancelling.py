"""Stopping a run that is cancelled in the UI, when no runner or worker has started it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runtime import deployment, flow_run

_EVERY_S = 3


class CancelledInUI(BaseException):
    """Unwinds a run as Ctrl-C does, past all that handles ordinary errors."""


@contextmanager
def cancellable() -> Iterator[None]:
    """Raise `CancelledInUI` within the block once the run is being cancelled."""
    main, run_id, done = threading.main_thread(), flow_run.id, threading.Event()
    if deployment.id or threading.current_thread() is not main:
        yield
        return
    turn = threading.Lock()

    def unwind(*_: object) -> None:
        if not done.is_set():
            raise CancelledInUI

    def watch() -> None:
        while not done.wait(_EVERY_S):
            with suppress(httpx.HTTPError, ObjectNotFound, RuntimeError):
                state = client.read_flow_run(run_id).state
                with turn:
                    if state and state.is_cancelling() and not done.is_set():
                        # Only a signal wakes the main thread from a wait.
                        signal.pthread_kill(main.ident or 0, signal.SIGUSR1)
                        return

    with get_client(sync_client=True) as client:
        before = signal.signal(signal.SIGUSR1, unwind)
        threading.Thread(target=watch, name="cancelling", daemon=True).start()
        try:
            yield
        finally:
            with turn:
                done.set()
            signal.signal(signal.SIGUSR1, before)
