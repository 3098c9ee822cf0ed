"""A planner's questions, on a month of Manhattan at full size."""

from pathlib import Path

from benchmarks.measure import command, report
from benchmarks.pipeline import prepared, read_with_duckdb
from benchmarks.resample import write_month
from taxi_aim.warehouse.connect import connect

_MONTH = "--from", "2013-05-01", "--to", "2013-06-01"
_FIFTH_AVENUE = "from 40.75348,-73.98088 to 40.74844,-73.98456"  # 42nd to 34th Street
_BUSIEST = "select edge_id from signal_on_edges() order by mean_trips desc, edge_id limit 300"


def on_a_month(work: Path) -> None:
    """Each command as a whole, beside DuckDB's reading of the month's CSV file."""
    print("Questions on one month")
    workspace, file = prepared(work, "questions"), write_month(work / "raw", 2013, 5)
    where = "--workspace", workspace
    report("taking the month up", command("run", file, *where))
    with connect(workspace) as connection:
        busiest = [f"--close-edge={edge}" for (edge,) in connection.execute(_BUSIEST).fetchall()]
    floor = read_with_duckdb(file)
    report("DuckDB reads its CSV file", f"{floor:7.1f} s")
    closing = "what-if", "--close", _FIFTH_AVENUE, *_MONTH
    questions = {
        "what-if, eight blocks, compiling first": closing,
        "what-if, eight blocks": closing,
        "what-if, eight blocks, with the map": (*closing, "--map", work / "closure.html"),
        "what-if, the 300 busiest edges": ("what-if", *busiest, *_MONTH),
        "corridor": ("corridor", _FIFTH_AVENUE, *_MONTH),
        "compare": ("compare", "2013-05-01..2013-05-14", "2013-05-15..2013-05-28"),
        "pickups": ("pickups", *_MONTH),
        "zones": ("zones", *_MONTH),
    }
    command(*closing, *where)
    for what, arguments in questions.items():
        cost = command(*arguments, *where, cold="compiling" in what)
        target = " (target 30 s)" * (arguments[0] == "what-if")
        report(what, cost, f"{cost.seconds / floor:.1f} times DuckDB's{target}")
