"""What the suites are checked on. Great Expectations cannot read DuckDB, so DuckDB measures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pyarrow.parquet as pq

from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.workspace.outputs import BatchSummary, NetworkSummary

MEASURES = "measures.parquet"


def measure_network(folder: Path, network: Path) -> None:
    """Write the measures of a network into `folder`."""
    summary = NetworkSummary.load(network)
    lost = sum(count for reason, count in summary.dropped.items() if reason.startswith("nodes"))
    files = {table: literal_path(network / f"{table}.parquet") for table in ("nodes", "edges")}
    _measure(folder, "network", {**files, "kept_share": summary.nodes / (summary.nodes + lost)})


def measure_trips(folder: Path, network: Path, batch: Path, counts: Path) -> None:
    """Write the measures of a batch and its counts into `folder`."""
    summary = BatchSummary.load(batch)
    files = {
        "nodes": network / "nodes.parquet",
        "trips": batch / "trips.parquet",
        "sample": counts / "sample.parquet",
        "node_counts": counts / "nodes.parquet",
        "edge_counts": counts / "edges.parquet",
    }
    numbers = {
        "rows": summary.rows,
        "set_aside": sum(summary.outcomes.values()) - summary.routed,
        "unreadable": summary.outcomes.get("unreadable", 0),
    }
    _measure(folder, "trips", {key: literal_path(path) for key, path in files.items()} | numbers)


def measure_results(folder: Path, signals: Sequence[Path]) -> None:
    """Write the measures of some signals into `folder`."""
    tables = ("signals", "signal_values", "component_energy", "band_energy")
    files = {name: [literal_path(each / f"{name}.parquet") for each in signals] for name in tables}
    _measure(folder, "results", files)


def _measure(folder: Path, suite: str, parameters: Mapping[str, object]) -> None:
    with scratch_database() as connection:
        connection.execute(read_sql("quality/straight_line"))
        measures = connection.sql(read_sql(f"quality/{suite}"), params=parameters).to_arrow_table()
    pq.write_table(measures, folder / MEASURES)
