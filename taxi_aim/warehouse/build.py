"""Building the next warehouse beside the published one, and renaming it into place."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from taxi_aim.atomic import new_file
from taxi_aim.errors import WorkspaceError
from taxi_aim.machine import database_limits
from taxi_aim.resources import literal_path, quote_name, quote_text, read_sql
from taxi_aim.signals.hours import define_signal_macros
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.stage import Stage
from taxi_aim.store.stages import (
    COUNTS,
    NETWORK,
    NODE_ZONES,
    PLACED_TRIPS,
    ROUTE_MODEL,
    STAGES,
    SUMS,
)
from taxi_aim.store.summaries import BatchSummary
from taxi_aim.warehouse.tables import all_tables

Rows = Sequence[Mapping[str, object]]

KINDS_OF_PLACE = ("node", "edge")


def publish_warehouse(warehouse: Path, manifest: Manifest, rows: Mapping[str, Rows]) -> None:
    """Replace the warehouse. `rows` fills the tables for which no stage wrote a file."""
    with replacing(warehouse) as connection:
        connection.execute("create schema internal")
        create_missing_tables(connection, _id_types(manifest))
        for name, files in _table_files(manifest).items():
            stored = (c for c in all_tables()[name].columns if (name, c) != ("nodes", "zone_id"))
            columns = ", ".join(map(quote_name, stored))
            statement = read_sql("warehouse/load_table", target=name, names=columns)
            connection.execute(statement, {"files": files})
        if zoned := _files(manifest, NODE_ZONES, "nodes"):
            connection.execute(read_sql("warehouse/zone_nodes"), {"files": zoned})
        for name, records in rows.items():
            _load_rows(connection, name, records)
        counts, files_counted = manifest.outputs_of(COUNTS), manifest.files.items()
        hours = {
            "files": _files(manifest, COUNTS, "hours"),
            "estimated": [counts[content].key for content, file in files_counted if file.estimated],
        }
        connection.execute(read_sql("warehouse/hours"), hours)
        point_at_store(connection, manifest)
        define_macros(connection)
        for kind in KINDS_OF_PLACE:
            connection.execute(read_sql(f"warehouse/{kind}_positions"))
            connection.execute(read_sql("warehouse/signal_on_places", kind=kind))


def create_missing_tables(connection: DuckDBPyConnection, id_types: Mapping[str, str]) -> None:
    """Create the declared tables that the warehouse lacks, without rows."""
    found = connection.execute(read_sql("warehouse/table_names")).fetchall()
    for table in all_tables().values():
        if table.kind == "table" and (table.name,) not in found:
            connection.execute(";".join([table.creation(id_types), *table.comments()]))


def point_at_store(connection: DuckDBPyConnection, manifest: Manifest) -> None:
    """Define the views that read the store where the manifest has it, and keep the manifest."""

    def define(view: str, statement: str, files: list[str], **names: str) -> None:
        listed = ", ".join(map(quote_text, files))
        connection.execute(read_sql(f"warehouse/{statement}", view=view, files=listed, **names))
        connection.execute(";".join(all_tables()[view].comments()))

    batches = [
        {
            "batch": batch.key,
            "source_file": manifest.files[content].source_file,
            "by_zone": BatchSummary.load(batch).all_by_zone,
        }
        for content, batch in manifest.outputs_of(PLACED_TRIPS).items()
    ]
    connection.execute("delete from internal.batches; delete from internal.publication")
    _load_rows(connection, "internal.batches", batches)
    connection.execute("insert into internal.publication values (?)", [manifest.model_dump_json()])
    connection.execute(read_sql("warehouse/scale_factor", factor=_literal(manifest.scale_factor)))
    define("routed_trips", "routed_trips_view", _files(manifest, PLACED_TRIPS, "trips"))
    if speeds := _files(manifest, ROUTE_MODEL, "speeds"):
        define("edge_speeds", "speeds_view", speeds)
    else:
        define("edge_speeds", "no_speeds_view", [])
    for kind in KINDS_OF_PLACE:
        counts, sums = (_files(manifest, stage, f"{kind}s") for stage in (COUNTS, SUMS))
        define(f"{kind}_trips_hourly", "hourly_view", counts, place=f"{kind}_id")
        # What format 1 published has no sums. Its macros read the hourly counts.
        if sums:
            define(f"internal.{kind}_sums", "sums_view", sums)


def define_macros(connection: DuckDBPyConnection) -> None:
    """Define the macros that choose hours, and those that the ready-made queries share."""
    define_signal_macros(connection)
    connection.execute(read_sql("warehouse/chosen_hours"))
    connection.execute(read_sql("warehouse/passes"))


@contextmanager
def replacing(warehouse: Path, start_from: Path | None = None) -> Iterator[DuckDBPyConnection]:
    """Connect to a new database, or to a copy of one, which then takes the warehouse's place."""
    with new_file(warehouse) as draft:
        if start_from:
            shutil.copyfile(start_from, draft)
        try:
            with duckdb.connect(config=database_limits()) as connection:
                connection.execute(read_sql("warehouse/attach", file=quote_text(str(draft))))
                connection.execute("use warehouse; set enable_progress_bar = false; begin")
                yield connection
                # Closing would checkpoint too, but would say nothing if that failed.
                connection.execute("commit; checkpoint warehouse")
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise WorkspaceError(f"The next warehouse cannot be written: {error}") from error
        finally:
            Path(f"{draft}.wal").unlink(missing_ok=True)
        # A client that wrote to the old file may have left a log, which must not meet the new one.
        Path(f"{warehouse}.wal").unlink(missing_ok=True)


def _id_types(manifest: Manifest) -> dict[str, str]:
    """Find out whether the ids of the nodes, and those of the zones, are numbers or text."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {"node_id": "bigint", "zone_id": "bigint"}
    for column, stage, table in (("node_id", NETWORK, "nodes"), ("zone_id", NODE_ZONES, "zones")):
        for output in manifest.outputs_of(stage).values():
            if not pa.types.is_integer(pq.read_schema(output.table(table)).field(column).type):
                types[column] = "varchar"
    return types


def _load_rows(connection: DuckDBPyConnection, table: str, rows: Rows) -> None:
    import pyarrow as pa

    connection.register("new_rows", pa.Table.from_pylist(rows))
    connection.execute(read_sql("warehouse/load_rows", target=table))


def _literal(factor: float) -> str:
    """Write a whole factor as an integer, so that the counts that it scales stay integers."""
    return f"{int(factor)}::bigint" if factor == int(factor) else f"'{factor!r}'::double"


def _table_files(manifest: Manifest) -> dict[str, list[str]]:
    """List, for each table, the files in which stages have left rows for it."""
    files: dict[str, list[str]] = {}
    for stage in STAGES:
        for output in manifest.outputs_of(stage).values():
            for table in stage.tables:
                if output.table(table).exists():
                    files.setdefault(table, []).append(literal_path(output.table(table)))
    return files


def _files(manifest: Manifest, stage: Stage, name: str) -> list[str]:
    return [literal_path(output[name]) for output in manifest.outputs_of(stage).values()]
