"""Calling a function in a process of its own.

Unlike a thread, that never waits for Python's lock, can be ended at once, and gives all its
memory back.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress

from taxi_aim.errors import TaxiAimError

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class GivenUpError(TaxiAimError):
    """Work that was ended, because nobody waits for it any more."""


class Apart:
    """Calls functions in other processes, each with so many `threads` for linear algebra."""

    def __init__(self, threads: int) -> None:
        self._variables = {**os.environ, **dict.fromkeys(_BLAS_THREADS, str(threads))}
        self._processes: list[subprocess.Popen[bytes]] = []
        self._turn, self._given_up = threading.Lock(), False

    def __call__(self, function: Callable[..., None], *arguments: object) -> None:
        """Call a function, and raise what it raises."""
        call = pickle.dumps((function, arguments))
        with self._turn:
            self.require_wanted()
            process = subprocess.Popen(  # noqa: S603
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=self._variables,
            )
            self._processes.append(process)
        reply = b""
        with suppress(BrokenPipeError), process:
            if process.stdin and process.stdout:
                process.stdin.write(call)
                process.stdin.flush()
                reply = process.stdout.read()
        self.require_wanted()
        if not reply:
            raise ChildProcessError(
                f"The process for {function.__name__} ended with status {process.returncode}."
                " The machine may have run out of memory."
            )
        if error := pickle.loads(reply):  # noqa: S301 - from our own child
            raise error

    def require_wanted(self) -> None:
        """Raise `GivenUpError` once `give_up` has been called."""
        if self._given_up:
            raise GivenUpError("Given up, because the run ends.")

    def give_up(self) -> None:
        """End the calls that are under way, and refuse further ones."""
        with self._turn:
            self._given_up = True
            for process in self._processes:
                process.kill()


def _answer() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller to handle.
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    function, arguments = pickle.load(sys.stdin.buffer)  # noqa: S301 - from our parent

    def end_with_caller() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_caller, daemon=True).start()
    failure = None
    try:
        function(*arguments)
    except Exception as error:  # noqa: BLE001 - the caller raises it
        error.add_note(traceback.format_exc())
        failure = error
    replies.write(pickle.dumps(failure))
    replies.flush()
    os._exit(0)


if __name__ == "__main__":
    _answer()
