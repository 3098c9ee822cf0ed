"""Half an hour of `serve` on a one-minute schedule, while files change and processes are killed.

Each episode changes some files, brings one trouble, and lasts until a later run has ended well.
`serve` runs the deployments itself for the first half, and leaves them to a worker for the second.
"""

import random
import shutil
import socket
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from functools import partial
from itertools import count, cycle
from pathlib import Path
from typing import TypeVar

import psutil

from benchmarks.measure import TAXI_AIM, command, report, size_gb
from benchmarks.receiver import SECRET, Receiver, webhook
from benchmarks.services import Service, kill, on_server, require, running, unfinished, until
from benchmarks.town import Town, all_rows, take_over_model, town_trips, write_trips
from taxi_aim.settings.file import SETTINGS_FILE
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.notices import Notices

T = TypeVar("T")
_MINUTES = 30
_SEED = 0


class _Soak:
    """The town under trouble, and what must follow from it."""

    def __init__(self, town: Town, receiver: Receiver) -> None:
        self.town, self.receiver, self.random = town, receiver, random.Random(_SEED)  # noqa: S311
        self.good = town.folder / "last-good-versions"
        self.months, self.broken = cycle(range(1, 13)), list[Path]()
        self.expected: list[tuple[str, str]] = []  # each notice's kind, and a text that it holds
        self.struck: list[str] = []  # the runs that were under way just before a blow
        self.troubles = Counter[str]()
        self.memory: dict[int, list[tuple[float, float]]] = {}  # by the id of `serve`
        self.serve: Service
        self.worker: Service | None = None

    def write(self, month: int) -> None:
        """Let a month arrive, or change."""
        trips = town_trips(month, self.random.randrange(25, 45))
        shutil.copy(write_trips(self.good / f"{month:02}.csv", trips), self.town.trips)

    def change_files(self, number: int) -> None:
        """Mend what is broken; then add a file, and change, delete or break another."""
        for file in self.broken:
            file.unlink()
        self.broken.clear()
        counted = sorted(self.town.trips.glob("??.csv"))
        other = self.random.choice(counted)
        self.write(next(self.months))
        if number % 3 == 0:
            self.write(int(other.stem))
        elif number % 3 == 1:
            cut = self.town.trips / f"cut-{number}.parquet"
            town_trips(1, 10 + number).write_parquet(self.good.with_name("whole"))
            cut.write_bytes(self.good.with_name("whole").read_bytes()[:-100])
            self.broken.append(cut)
            self.expected.append(("set_aside", cut.name))
        elif len(counted) > 1:
            other.unlink()
        self.troubles[("files changed", "files broken", "files deleted")[number % 3]] += 1

    def lose_folder(self) -> None:
        """Take the folder of trips away for two runs."""
        self.wait(lambda: not unfinished(self.town.workspace), "a pause between runs")
        since, away = _now(), self.town.trips.rename(self.town.folder / "away")
        self.wait(lambda: len(self.ended_since(since, "Failed")) >= 2, "two failed runs")
        away.rename(self.town.trips)
        self.expected.append(("failed", self.ended_since(since, "Failed")[0]))

    def kill_run(self) -> None:
        """Kill the process of a run, while the receiver is out of order."""
        self.receiver.status = 503
        self.strike(lambda: kill(_runs_of(self.worker or self.serve)))
        time.sleep(20)
        self.receiver.status = 200

    def kill_serve(self) -> None:
        """Kill `serve` with its server and runs, and let the schedule miss a run or two."""
        self.strike(self.serve.kill)
        time.sleep(self.random.uniform(60, 130))
        self.serve.start("Prefect UI")
        if self.worker and self.worker.process.poll() is not None:
            self.worker.start("started")

    def kill_worker(self) -> None:
        """Kill the worker with its runs."""
        if self.worker:
            self.strike(self.worker.kill)
            self.worker.start("started")

    def strike(self, blow: Callable[[], None]) -> None:
        """Deal a blow at a seeded moment of the next run."""
        latest = "select id from flow_run where state_type in ('PENDING', 'RUNNING')"
        ((run_id,), *_) = self.wait(lambda: on_server(self.town.workspace, latest), "a run")
        time.sleep(self.random.uniform(2, 14))
        blow()
        self.struck.append(run_id)

    def ended_since(self, since: str, *states: str) -> list[str]:
        """Return the ids of the runs that began after a time, and ended in one of some states."""
        runs = "select id, state_name from flow_run where start_time > ? order by start_time"
        return [
            run for run, state in on_server(self.town.workspace, runs, since) if state in states
        ]

    def settle(self) -> None:
        """Wait until the dead are found, and a run that began after that has ended well."""
        final = "select state_name from flow_run where id = ? and end_time is not null"
        for run_id in self.struck:
            ((state,),) = self.wait(
                partial(on_server, self.town.workspace, final, run_id), "an end"
            )
            # The run may have ended before the blow. A worker's can outlive `serve`, and fail.
            if state in {"Crashed", "Failed"}:
                self.expected.append((state.lower(), run_id))
        self.struck.clear()
        since = _now()
        well = "Completed", "NothingNew", "FilesSetAside"
        self.wait(lambda: self.ended_since(since, *well), "a run that ends well")

    def wait(self, condition: Callable[[], T], what: str) -> T:
        """Wait, and meanwhile note the memory of `serve` and its server."""

        def watching() -> T:
            with suppress(psutil.NoSuchProcess):
                runs = _runs_of(self.serve)
                size = sum(p.memory_info().rss for p in self.serve.family() if p not in runs)
                life = self.memory.setdefault(self.serve.process.pid, [])
                life.append((time.monotonic(), size / 1e6))
            return condition()

        return until(watching, what, 0.5)


def half_an_hour(work: Path) -> None:
    """Run the soak, check what it leaves, and report how memory and disk grew."""
    print(f"serve for {_MINUTES} minutes, under trouble")
    town = Town(work / "soak")
    with ExitStack() as stack:
        soak = _Soak(town, stack.enter_context(webhook()))
        town.trips.mkdir()
        for _ in range(2):
            soak.write(next(soak.months))
        town.set(f"[inputs]\nsettle_s = 0\n[notify]\nurl = '{soak.receiver.url}'")
        command("run", town.trips, "--streets", town.streets, "--workspace", town.workspace)
        _keep_troubling(soak, stack)
        soak.wait(lambda: not unfinished(town.workspace), "a pause between runs")
        soak.wait(lambda: not Notices.load(Workspace(town.workspace)).unsent, "the last notices")
        soak.wait(lambda: not unfinished(town.workspace), "a pause between runs")
    _check(soak)


def _keep_troubling(soak: _Soak, stack: ExitStack) -> None:
    town, numbers = soak.town, count()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (temporary := town.folder / "tmp").mkdir()
    variables = {"TMPDIR": str(temporary)}
    line = [TAXI_AIM, "serve", "--port", port, "--cron", "* * * * *", "--workspace", town.workspace]
    soak.serve = Service(line, town.folder / "serve.log", variables)
    stack.enter_context(running(soak.serve, "Prefect UI"))
    before, started = _disk_mb(town), time.monotonic()

    def trouble(until_minute: float, *troubles: Callable[[], None]) -> None:
        for each in cycle(troubles):
            if (minute := (time.monotonic() - started) / 60) >= until_minute:
                return
            soak.change_files(next(numbers))
            name = each.__name__.replace("_", " ") + (", in a pool" if soak.worker else "")
            print(f"  minute {minute:4.1f}: {name}", flush=True)
            each()
            soak.troubles[name] += 1
            soak.settle()

    trouble(_MINUTES / 2, soak.kill_run, soak.kill_serve, soak.lose_folder, soak.kill_run)
    soak.wait(lambda: not unfinished(town.workspace), "a pause between runs")
    soak.serve.process.terminate()
    soak.serve.process.wait()
    soak.serve.command += ["--work-pool", "soak"]
    soak.serve.start("Start a worker")
    variables = variables | {
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_HOME": str(town.folder / "worker"),
        "DO_NOT_TRACK": "1",
    }
    line = [TAXI_AIM.with_name("prefect"), "worker", "start", "--pool", "soak"]
    soak.worker = Service(line, town.folder / "worker.log", variables)
    stack.enter_context(running(soak.worker, "started"))
    trouble(_MINUTES, soak.kill_worker, soak.kill_serve, soak.kill_run, soak.lose_folder)
    report("Minutes", f"{(time.monotonic() - started) / 60:.1f}")
    for what, size in _disk_mb(town).items():
        report(f"Disk, {what}", f"{before[what]:.1f} to {size:.1f} MB")


def _check(soak: _Soak) -> None:
    town, taken = soak.town, soak.receiver.taken
    for life in soak.memory.values():
        (first, start), (last, end) = life[0], life[-1]
        what = f"Memory of a serve that lived {(last - first) / 60:.1f} minutes"
        report(what, f"{start:.0f} to {end:.0f} MB")
    ended = "select state_name, count(*) from flow_run where end_time is not null group by 1"
    report("Runs", dict(on_server(town.workspace, ended)))
    report("Troubles", dict(soak.troubles))
    report("Notices", dict(Counter(soak.receiver.kinds())))
    require("no run or task is left under way", holds=not unfinished(town.workspace))
    failures = [notice for notice in taken if notice["kind"] != "alerts"]
    sent = [
        sum(notice["kind"] == kind and text in notice["text"] for notice in failures)
        for kind, text in soak.expected
    ]
    once = sent == [1] * len(failures)
    details = "" if once else f": {sent} of {soak.expected}"
    require(f"each of {len(sent)} failures was sent once, and no other{details}", holds=once)
    files = [*town.folder.glob("*.log"), *town.workspace.rglob("*")]
    leaks = [
        file.name
        for file in files
        if file.is_file() and file.name != SETTINGS_FILE and SECRET.encode() in file.read_bytes()
    ]
    require(f"only the settings file holds the secret {leaks or ''}".strip(), holds=not leaks)
    calm = town.folder / "calm"
    take_over_model(town.workspace, calm)
    command("run", soak.good, "--streets", town.streets, "--workspace", calm)
    same = all_rows(town.workspace) == all_rows(calm)
    require("the tables equal those of one calm run under the same route model", holds=same)


def _runs_of(service: Service) -> list[psutil.Process]:
    """Return the processes of the runs that `serve` or a worker has started."""
    found = []
    for process in service.family()[1:]:
        with suppress(psutil.Error):
            is_kept = {"flows.server.process", "flows.warm.process"} & set(process.cmdline())
            if not (is_kept and process.ppid() == service.process.pid):
                found.append(process)
    return found


def _disk_mb(town: Town) -> dict[str, float]:
    server, whole = size_gb(town.workspace / "prefect"), size_gb(town.workspace)
    sizes = {
        "the Prefect server": server,
        "the rest of the workspace": whole - server,
        "temporary files": size_gb(town.folder / "tmp"),
    }
    return {what: size * 1000 for what, size in sizes.items()}


def _now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S.%f}"
