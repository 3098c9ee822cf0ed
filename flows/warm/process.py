"""The warm process. It loads everything, and then only makes a copy of itself for each run."""

import atexit
import fcntl
import json
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
import time
import traceback
from contextlib import suppress

from flows.warm import handover
from flows.warm.address import is_ours
from flows.warm.handover import DESCRIPTORS, Errand
from flows.warm.loading import code_stamp, load_packages
from taxi_aim.importing import no_garbage
from taxi_aim.quality.suites import Checker
from taxi_aim.quality.validator import LoadedValidator, shared_validator


def main(descriptor: str) -> None:
    """Serve runs on an inherited socket, until the standard input closes."""
    ending: list[tuple[socket.socket, int]] = []
    # Registered before those of the packages, it runs after them.
    atexit.register(_report, ending)
    stamp = code_stamp()
    load_packages()
    with no_garbage():
        validator = LoadedValidator(Checker())
    print(flush=True)  # noqa: T201 - tells `serve` that all is loaded
    with socket.socket(fileno=int(descriptor)) as listener:
        connection = _copy_for_each(listener, stamp)
    if connection and (errand := _take_over(connection)):
        with shared_validator(validator):
            ending.append((connection, _run(errand)))


def _copy_for_each(listener: socket.socket, stamp: object) -> socket.socket | None:
    """Return, in each copy, the connection to its command. The original returns None at its end."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system clears ended copies away.
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        if code_stamp() != stamp:
            print(  # noqa: T201
                "Warning: the installed code has changed, so each run now loads it anew."
                " Restart `serve`.",
                file=sys.stderr,
            )
            connection.close()
            break
        # If there is no memory for a copy, the command does the work itself.
        with suppress(OSError):
            if is_ours(connection) and os.fork() == 0:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return connection
        connection.close()
    return None


def _take_over(connection: socket.socket) -> Errand | None:
    """Take the place of the command at the other end. Returns None if it has gone."""
    # In a session of its own, a run outlives `serve`, as it would in the command's process.
    os.setsid()
    with suppress(OSError, ValueError), connection.makefile("rb") as requests:
        *streams, lifeline = socket.recv_fds(connection, 1, DESCRIPTORS)[1]
        errand = Errand(*json.loads(requests.readline()))
        _die_with(lifeline)
        os.chdir(errand.folder)
        os.umask(errand.umask)
        os.environ.clear()
        os.environ.update(errand.variables)
        time.tzset()
        tempfile.tempdir = None
        for target, stream in enumerate(streams):
            os.dup2(stream, target)
            os.close(stream)
        # The old objects have noted what kind of file they were opened on.
        sys.stdout, sys.stderr = (
            os.fdopen(number, "w", 1, encoding, errors, closefd=False)
            for number, (encoding, errors) in enumerate(errand.encodings, start=1)
        )
        # `serve` may have been started with this one ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        connection.sendall(b"%d\n" % os.getpid())
        return errand if requests.readline() else None
    return None


def _die_with(lifeline: int) -> None:
    """Have the system kill this process and its children as soon as a pipe closes.

    A thread could not do that while compiled code holds Python's lock.
    """
    os.set_inheritable(lifeline, False)  # noqa: FBT003
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _run(errand: Errand) -> int:
    """Do an errand, and return the status with which Python would end."""
    from flows.cli import main as command

    handover.is_warm, sys.argv = True, errand.arguments
    try:
        if errand.program == "taxi-aim":
            command()
        else:
            del sys.modules[errand.program]
            runpy.run_module(errand.program, run_name="__main__")
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return stop.code or 0
        print(stop.code, file=sys.stderr)  # noqa: T201
        return 1
    except BaseException as error:  # noqa: BLE001 - as Python does at its top
        traceback.print_exc()
        return 128 + signal.SIGINT if isinstance(error, KeyboardInterrupt) else 1
    return 0


def _report(ending: list[tuple[socket.socket, int]]) -> None:
    """Tell the command its status, and end without taking the loaded packages apart."""
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    for connection, status in ending:
        with suppress(OSError):
            connection.sendall(bytes([status % 256]))
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
