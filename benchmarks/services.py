"""Long-lived commands that a benchmark starts, watches and kills, and their Prefect server."""

import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import psutil

from benchmarks.measure import family_of

T = TypeVar("T")


@dataclass
class Service:
    """A command that keeps running. What it prints is added to `log`."""

    command: list[object]
    log: Path
    variables: Mapping[str, str] = field(default_factory=dict)
    process: psutil.Popen = field(init=False)

    def start(self, ready: str = "") -> None:
        """Start it, and wait until it has printed some text."""
        with self.log.open("ab") as log:
            before = log.tell()
            self.process = psutil.Popen(
                list(map(str, self.command)),
                env={**os.environ, "PYTHONUNBUFFERED": "1", **self.variables},
                cwd=self.log.parent,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

        def has_begun() -> bool:
            printed = self.log.read_bytes()[before:].decode(errors="replace")
            if ready not in printed and self.process.poll() is not None:
                sys.exit(f"{self.log.stem} did not start:\n{printed}")
            return ready in printed

        until(has_begun, f"{self.log.stem} to start")

    def family(self) -> list[psutil.Process]:
        """Return its process, and all that this has started."""
        return family_of(self.process)

    def kill(self) -> None:
        """End it and its children at once, as a power cut would."""
        kill(self.family())
        self.process.wait()


@contextmanager
def running(service: Service, ready: str = "") -> Iterator[Service]:
    """Keep a service for as long as the block lasts."""
    try:
        service.start(ready)
        yield service
    finally:
        service.kill()


def kill(processes: list[psutil.Process]) -> None:
    """Send SIGKILL to those that still live."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def until(condition: Callable[[], T | None], what: str, pause_s: float = 0.2) -> T:
    """Wait for something that must happen within ten minutes."""
    deadline = time.monotonic() + 600
    while not (result := condition()):
        if time.monotonic() > deadline:
            sys.exit(f"Waited in vain for {what}.")
        time.sleep(pause_s)
    return result


def on_server(workspace: Path, statement: str, *parameters: object) -> list[Any]:
    """Run a statement on the database of a workspace's Prefect server, even while that is down."""
    with closing(sqlite3.connect(workspace / "prefect" / "prefect.db", timeout=60)) as db, db:
        return db.execute(statement, parameters).fetchall()


def unfinished(workspace: Path) -> list[str]:
    """Return the names of the runs and task runs that are listed as under way."""
    under_way = "where state_type in ('PENDING', 'RUNNING', 'CANCELLING')"
    both = f"select name from flow_run {under_way} union all select name from task_run {under_way}"
    return [name for (name,) in on_server(workspace, both)]


def require(what: str, *, holds: bool) -> None:
    """Print a check, and end the benchmark with an error if it does not hold."""
    print(f"  {'holds' if holds else 'FAILS'}: {what}", flush=True)
    if not holds:
        sys.exit(1)
