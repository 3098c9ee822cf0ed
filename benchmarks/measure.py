"""Timing a piece of work or a command, and the memory that it needs."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

T = TypeVar("T")
TAXI_AIM = Path(sys.executable).with_name("taxi-aim")


class Timing(NamedTuple):
    """Seconds on the clock, and on all cores together."""

    wall: float
    cpu: float

    def __str__(self) -> str:
        return f"{self.wall:8.3f} s wall {self.cpu:8.3f} s CPU"


class Cost(NamedTuple):
    """A command's time, and the most memory that it and its Prefect server held at once."""

    seconds: float
    peak_gb: float
    stolen_seconds: float  # of each core, which the host of a virtual machine gave to others

    def __str__(self) -> str:
        stolen = self.stolen_seconds / self.seconds
        return f"{self.seconds:7.1f} s {self.peak_gb:5.2f} GB {stolen:4.0%} stolen"


def timed(work: Callable[[], T]) -> tuple[T, Timing]:
    """The result of the work, and what it took."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, Timing(time.perf_counter() - wall, time.process_time() - cpu)


def reference_data() -> Path:
    """The folder of real data."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TAXI_AIM_REFERENCE_DATA", default))
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder: set TAXI_AIM_REFERENCE_DATA.")
    return folder


def command(*arguments: object, server: psutil.Process | None = None, cold: bool = False) -> Cost:
    """Run ``taxi-aim``. Memory is the sum over its processes, and over those of `server`.

    A `cold` command finds no compiled code, as after a new installation.
    """
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryDirectory() as empty:
        env = {**os.environ, "NUMBA_CACHE_DIR": empty} if cold else None
        started, stolen, peak = time.perf_counter(), _stolen_seconds(), 0
        process = psutil.Popen(
            [TAXI_AIM, *map(str, arguments)], stdout=output, stderr=output, env=env
        )
        family: list[psutil.Process] = []
        for look in count():
            try:
                status = process.wait(0.2)
                break
            except psutil.TimeoutExpired:
                # Listing the processes each time would take a tenth of a core from the command.
                if look % 5 == 0:
                    family = [*family_of(process), *(family_of(server) if server else ())]
                peak = max(peak, sum(map(_resident, family)))
        seconds = time.perf_counter() - started
        if status:
            output.seek(0)
            sys.exit(f"taxi-aim {arguments[0]} failed:\n{output.read()}")
    return Cost(seconds, peak / 1e9, _stolen_seconds() - stolen)


@contextmanager
def served(workspace: Path) -> Iterator[psutil.Process]:
    """``taxi-aim serve``, with a schedule that will not fire meanwhile."""
    arguments = ["serve", "--port", "0", "--cron", "0 0 29 2 *", "--workspace", str(workspace)]
    with (
        tempfile.TemporaryFile("w+") as errors,
        psutil.Popen([TAXI_AIM, *arguments], stdout=subprocess.PIPE, stderr=errors) as server,
    ):
        if not server.stdout.readline():
            errors.seek(0)
            sys.exit(f"taxi-aim serve failed:\n{errors.read()}")
        try:
            yield server
        finally:
            server.send_signal(signal.SIGTERM)


def size_gb(folder: Path) -> float:
    """The size of all files in a folder."""
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def report(what: str, figure: object, remark: str = "") -> None:
    """Print one measurement."""
    print(f"  {what:46}{figure}  {remark}".rstrip(), flush=True)


def _stolen_seconds() -> float:
    cores = psutil.cpu_times(percpu=True)
    return statistics.fmean(getattr(core, "steal", 0) for core in cores)  # only Linux tells


def family_of(process: psutil.Process) -> list[psutil.Process]:
    """A process and all that it has started; none if it has ended."""
    with suppress(psutil.NoSuchProcess):
        return [process, *process.children(recursive=True)]
    return []


def _resident(process: psutil.Process) -> int:
    with suppress(psutil.NoSuchProcess):
        return process.memory_info().rss
    return 0
