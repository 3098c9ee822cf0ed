"""What the suites are checked on. Great Expectations cannot read DuckDB, so DuckDB measures."""

from collections.abc import Iterable, Mapping

import pyarrow.parquet as pq

from taxi_aim.machine import scratch_database
from taxi_aim.resources import literal_path, read_sql
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import (
    BatchSummary,
    ModelSummary,
    NetworkSummary,
    SignalSummary,
    trips_without_a_path,
)


def measure_network(output: Output, network: Output) -> None:
    """Write the measures of a network."""
    summary = NetworkSummary.load(network)
    of_nodes = ("nodes without", "nodes outside")
    lost = sum(count for reason, count in summary.dropped.items() if reason.startswith(of_nodes))
    files = {table: literal_path(network.table(table)) for table in ("nodes", "edges")}
    _measure(output, {**files, "kept_share": summary.nodes / (summary.nodes + lost)})


def measure_routes(output: Output, model: Output) -> None:
    """Write the measures of a route model."""
    errors = ModelSummary.load(model).model_dump(
        include={"held_out_trips", "duration_error", "baseline_duration_error"}
    )
    _measure(output, {"speeds": literal_path(model["speeds"]), **errors})


def measure_trips(output: Output, network: Output, batch: Output, counts: Output) -> None:
    """Write the measures of a batch and its counts."""
    summary = BatchSummary.load(batch)
    files = {
        "nodes": network.table("nodes"),
        "trips": batch["trips"],
        "sample": counts["sample"],
        "node_counts": counts["nodes"],
        "edge_counts": counts["edges"],
    }
    numbers = {
        "rows": summary.own_rows,
        "set_aside": sum(
            n for name, n in summary.outcomes.items() if name not in {"routed", "repeated"}
        ),
        "unreadable": summary.outcomes.get("unreadable", 0),
        "no_path": trips_without_a_path(counts),
    }
    _measure(output, {key: literal_path(path) for key, path in files.items()} | numbers)


def measure_results(output: Output, signals: Iterable[Output]) -> None:
    """Write the measures of those signals that have any hours."""
    averaged = [signal for signal in signals if SignalSummary.load(signal).hours_averaged]
    files = {
        table: [literal_path(signal.table(table)) for signal in averaged]
        for table in ("signals", "signal_values", "component_energy", "band_energy")
    }
    _measure(output, files)


def _measure(output: Output, parameters: Mapping[str, object]) -> None:
    with scratch_database() as connection:
        connection.execute(read_sql("quality/straight_line"))
        query = connection.sql(read_sql(f"quality/{output.stage.suite}"), params=parameters)
        pq.write_table(query.to_arrow_table(), output["measures"])
