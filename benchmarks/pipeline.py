"""Whole commands: a first run, one more month, a very large file, and all four years."""

import shutil
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import duckdb
import psutil

from benchmarks.measure import Cost, command, reference_data, report, served, size_gb, timed
from benchmarks.resample import MONTHS, TRIPS_A_MONTH, write_month, write_zone_month, zipped
from benchmarks.services import on_server
from taxi_aim.warehouse.connect import connect

_SEVEN_COLUMNS = """
select max(pickup_datetime), max(dropoff_datetime), max(trip_distance), max(pickup_longitude),
    max(pickup_latitude), max(dropoff_longitude), max(dropoff_latitude)
from read_csv(?)
"""
_BESIDE_THE_DECOMPOSITION = """
with runs as (
    select name, 86400 * julianday(start_time) as began, 86400 * julianday(end_time) as ended
    from task_run
)
select own.ended - own.began, min(own.ended, max(other.ended)) - max(own.began, min(other.began))
from runs as own, runs as other
where own.name = 'decompose by aim' and other.name != own.name
    and other.ended > own.began and other.began < own.ended
"""
_FLOOR_EVERY = 6  # months


def first_runs(work: Path) -> None:
    """What a new user waits for, and what a schedule does all day."""
    print("First runs")
    report("demo", command("demo", "--workspace", work / "demo", cold=True), "(target 60 s)")
    data, where = reference_data(), ("--workspace", work / "sample")
    inputs = data / "trips/yellow_2010_2013", "--streets", data / "streets/manhattan"
    report(
        "the 2010-2013 sample on Manhattan",
        command("run", *inputs, *where, cold=True),
        "(target 150 s, 4 GB)",
    )
    (took_s, shared_s), *_ = on_server(work / "sample", _BESIDE_THE_DECOMPOSITION)
    report("its decomposition", f"{took_s:7.1f} s", f"{shared_s / took_s:.0%} beside other tasks")
    with served(work / "sample") as server:
        quick = {
            "a run with nothing new": (("run", *where), 5),
            "--help": (("--help",), 1),
            "a small query": (("sql", "from hotspots limit 3", *where), 1),
        }
        for what, (arguments, target) in quick.items():
            seconds = statistics.median(
                command(*arguments, server=server).seconds for _ in range(5)
            )
            report(what, f"{seconds:7.2f} s", f"(target {target} s)")


def one_more_month(work: Path) -> None:
    """Three months of each form into a served workspace, each between two readings by DuckDB."""
    print("One more month")
    workspace, raw = prepared(work, "months"), work / "raw"
    targets = {"CSV": 3.5, "zipped CSV": 5, "zone-only Parquet": 2.5}
    ratios: dict[str, list[float]] = {form: [] for form in targets}
    with served(workspace) as server:
        for turn in range(3):
            with ThreadPoolExecutor(1) as beside:
                packed = beside.submit(zipped, write_month(raw, 2013, 2 * turn + 2))
                plain, zoned = write_month(raw, 2013, 2 * turn + 1), write_zone_month(raw, turn + 1)
            files = plain, packed.result(), zoned
            before = read_with_duckdb(plain)
            for form, file in zip(targets, files, strict=True):
                cost = command("run", file, "--workspace", workspace, server=server)
                after = read_with_duckdb(plain)
                floor, before = (before + after) / 2, after
                ratios[form].append(cost.seconds / floor)
                report(form, cost, f"{ratios[form][-1]:.2f} times DuckDB's {floor:.2f} s")
            for file in files:
                file.unlink()
    for form, target in targets.items():
        median = statistics.median(ratios[form])
        report(f"median of {form}", f"{median:7.2f} times", f"(target {target})")


def large_file(work: Path) -> None:
    """One file of ten times the usual size, beside one of the usual size."""
    print("A file of ten times the size")
    workspace = prepared(work, "large")
    with served(workspace) as server:
        usual = _take_up([write_month(work / "raw", 2013, 5)], workspace, server)
        report("the usual size", usual)
        large = _take_up(
            [write_month(work / "raw", 2013, 10, 10 * TRIPS_A_MONTH)], workspace, server
        )
        report(
            "ten times that", large, f"{large.seconds / usual.seconds:.1f} times (target 11, 4 GB)"
        )


def four_years(work: Path, months_a_run: int) -> None:
    """All 48 months, of which the first and the last have a run each; then some questions."""
    print(f"Four years, {months_a_run} of the months to a run")
    workspace = prepared(work, "full")
    costs, floors = [], []
    with served(workspace) as server:
        for start, stop in pairwise([0, *range(1, 47, months_a_run), 47, 48]):
            files = [write_month(work / "raw", *month) for month in MONTHS[start:stop]]
            if months_a_run > 1 or start % _FLOOR_EVERY == _FLOOR_EVERY // 2:
                floors.append(read_with_duckdb(files[0]))
            costs.append(_take_up(files, workspace, server))
            report("from {}-{:02}".format(*MONTHS[start]), costs[-1])
        seconds, peaks_gb, stolen_seconds = zip(*costs, strict=True)
        total = Cost(sum(seconds), max(peaks_gb), sum(stolen_seconds))
        report("all 48 months", total, "(target 780 s, 4 GB)")
        floor = statistics.mean(floors)
        report(
            f"DuckDB reads a month in {floor:.2f} s",
            f"{total.seconds / 48 / floor:7.2f} times",
            "(target 3.8)",
        )
        report(
            "last month over first", f"{costs[-1].seconds / costs[0].seconds:7.2f}", "(target 1.3)"
        )
        signal = "signal", "evenings", "--weekdays", "mon-thu", "--hours", "17-19"
        report(
            "a new signal",
            command(*signal, "--workspace", workspace, server=server),
            "(target 10 s)",
        )
    # The machine's speed drifts in half an hour, so the first month is also timed beside the last.
    empty = prepared(work, "first-again")
    with served(empty) as server:
        again = _take_up([write_month(work / "raw", *MONTHS[0])], empty, server)
    report("the first month again, in a new workspace", again)
    report("last month over that", f"{costs[-1].seconds / again.seconds:7.2f}", "(target 1.3)")
    questions = {
        "one node's whole history": ("node_id = 3838", 2),
        "one hour's whole city": ("hour_start = '2012-06-15 21:00'", 0.5),
    }
    for what, (condition, target) in questions.items():
        started = time.perf_counter()
        with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
            rows = connection.execute(f"from node_trips_hourly where {condition}").fetchall()
        report(
            what,
            f"{time.perf_counter() - started:7.2f} s",
            f"{len(rows):,} rows (target {target} s)",
        )
    with connect(workspace) as connection:
        counts = "select sum(row_count), sum(routed) from source_files"
        report(
            "rows, and trips routed",
            "{:,} and {:,}".format(*connection.execute(counts).fetchall()[0]),
        )
    report("workspace on disk", f"{size_gb(workspace):7.2f} GB")


def prepared(work: Path, name: str) -> Path:
    """A workspace with Manhattan's paths and decomposition, and one day of the year before."""
    data, base = reference_data(), work / "manhattan"
    if not base.exists():
        seed = work / "one-day.parquet"
        duckdb.execute(
            """copy (
                select * replace (
                    date '2009-12-01' + pickup_datetime::time as pickup_datetime,
                    date '2009-12-01' + pickup_datetime::time + (dropoff_datetime - pickup_datetime)
                        as dropoff_datetime)
                from read_parquet($sample)) to $seed""",
            {"sample": f"{data}/trips/yellow_2010_2013/*/*/*.parquet", "seed": str(seed)},
        )
        inputs = "--streets", data / "streets/manhattan", "--zones", data / "zones/taxi_zones.zip"
        cost = command("run", seed, *inputs, "--workspace", base)
        report("preparing Manhattan, once", cost)
    shutil.rmtree(work / name, ignore_errors=True)
    return shutil.copytree(base, work / name)


def _take_up(files: list[Path], workspace: Path, server: psutil.Process) -> Cost:
    cost = command("run", *files, "--workspace", workspace, server=server)
    for file in files:
        file.unlink()
    return cost


def read_with_duckdb(file: Path) -> float:
    """The seconds in which DuckDB reads the columns that a run needs from a CSV file."""
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        return timed(lambda: connection.execute(_SEVEN_COLUMNS, [str(file)]).fetchall())[1].wall
