"""Having a warm process do what this one was started for. Nothing heavy is imported here.

``python -m flows.warm.handover prefect.engine ADDRESS`` stands in for ``python -m prefect.engine``.
"""

import json
import os
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn

from flows.warm.address import address_for, is_ours

# The standard streams, and a pipe that closes when the command ends.
DESCRIPTORS = 4
_PASSED_ON = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGCONT")

Program = Literal["taxi-aim", "prefect.engine"]

is_warm = False  # whether this process is the copy that does the work


class Errand(NamedTuple):
    """All that a copy needs to take the place of a command."""

    program: Program
    arguments: list[str]
    variables: dict[str, str]
    folder: str
    umask: int
    encodings: list[tuple[str, str | None]]  # of the output and the errors


def hand_over(root: Path) -> None:
    """Let the warm process of a workspace run this command, and exit. Returns if there is none."""
    # Its own descriptors mean nothing to another process, and redirected streams have none.
    streams = (sys.stdout, sys.__stdout__), (sys.stderr, sys.__stderr__)
    usual_streams = all(stream and stream is first for stream, first in streams)
    own_files = any("/dev/fd/" in word or "/proc/self/" in word for word in sys.argv)
    if usual_streams and not (is_warm or own_files) and (address := address_for(root)):
        _hand_over(address, "taxi-aim")


def _hand_over(address: str, program: Program) -> None:
    (lifeline, held), pid = os.pipe(), None
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
        # Until a copy has named itself, none has begun, and this process can still do the work.
        with suppress(OSError, ValueError):
            connection.connect(f"\0{address}")
            if is_ours(connection):
                socket.send_fds(connection, [b"\n"], [0, 1, 2, lifeline])
                connection.sendall(json.dumps(_errand(program)).encode() + b"\n")
                pid = int(replies.readline())
        if pid:
            _wait_for(pid, connection)
    os.close(lifeline)
    os.close(held)


def _errand(program: Program) -> Errand:
    os.umask(umask := os.umask(0o077))
    encodings = [(stream.encoding, stream.errors) for stream in (sys.stdout, sys.stderr)]
    return Errand(program, sys.argv, dict(os.environ), str(Path.cwd()), umask, encodings)


def _wait_for(pid: int, connection: socket.socket) -> NoReturn:
    """Pass signals on to the copy, and end as it does."""
    cause = signal.SIGKILL

    def pass_on(number: int, _: object) -> None:
        nonlocal cause
        with suppress(ProcessLookupError):
            if number == signal.SIGTSTP:
                os.killpg(pid, signal.SIGSTOP)
                signal.raise_signal(signal.SIGSTOP)
            elif number == signal.SIGCONT:
                os.killpg(pid, number)
            else:
                cause = signal.Signals(number)
                os.kill(pid, number)

    for number in (signal.SIGTSTP, *(signal.Signals[name] for name in _PASSED_ON)):
        # A signal that is ignored, as under nohup, stays so.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, pass_on)
    status = b""
    with suppress(OSError):
        connection.sendall(b"\n")  # It may begin.
        status = connection.recv(1)
    with suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)  # whatever it has started and left
    if status:
        sys.exit(status[0])
    if cause == signal.SIGKILL:
        message = "The process of the run was killed, or has crashed. The next run carries on."
        print(f"Error: {message}", file=sys.stderr, flush=True)  # noqa: T201
    else:
        signal.signal(cause, signal.SIG_DFL)
    signal.raise_signal(cause)
    sys.exit(128 + cause)


if __name__ == "__main__":
    _engine, _address = sys.argv[1:]
    del sys.argv[1:]
    _hand_over(_address, "prefect.engine")
    os.execv(sys.executable, [sys.executable, "-m", _engine])  # noqa: S606
