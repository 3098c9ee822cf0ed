"""Making a warehouse readable that was moved, or that an earlier release published.

Nothing is computed here. The tables keep their rows until the next run publishes.
"""

import json
from pathlib import Path

from duckdb import DuckDBPyConnection

from taxi_aim.resources import read_sql
from taxi_aim.store.layout import TABLES_REVISION
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.migrations import to_format_2
from taxi_aim.store.stages import SUMS
from taxi_aim.warehouse.build import (
    KINDS_OF_PLACE,
    create_missing_tables,
    define_macros,
    point_at_store,
    replacing,
)
from taxi_aim.warehouse.tables import all_tables


def write_mended(warehouse: Path, target: Path) -> None:
    """Write a copy whose views read the store beside `warehouse`, with today's columns."""
    with replacing(target, start_from=warehouse) as connection:
        ((text,),) = connection.execute("select manifest from internal.publication").fetchall()
        stored = json.loads(text)
        if "format" not in stored:
            stored = to_format_2.manifest(stored)
            _add_columns_of_format_2(connection)
        node_ids = str(connection.sql("select node_id from nodes").types[0])
        id_types = {"node_id": node_ids, "zone_id": "bigint"}
        create_missing_tables(connection, id_types)
        _add_missing_columns(connection, id_types)
        for table in ("signals", "source_files"):
            connection.execute(read_sql(f"warehouse/mend_{table}"))
        stored |= {"location": str(warehouse.parent), "tables_revision": TABLES_REVISION}
        manifest = Manifest(**stored)
        point_at_store(connection, manifest)
        define_macros(connection)
        for kind in () if manifest.outputs_of(SUMS) else KINDS_OF_PLACE:
            connection.execute(read_sql("warehouse/mend_signal_on_places", kind=kind))


def _add_missing_columns(connection: DuckDBPyConnection, id_types: dict[str, str]) -> None:
    for table in all_tables().values():
        has = connection.table(table.name).columns if table.kind == "table" else table.columns
        for name, definition in table.definitions(id_types).items():
            if name not in has:
                connection.execute(f"alter table {table.name} add {definition}")
        if len(has) < len(table.columns):
            connection.execute(";".join(table.comments()))


def _add_columns_of_format_2(connection: DuckDBPyConnection) -> None:
    edges, nodes = (connection.table(name).pl() for name in ("edges", "nodes"))
    connection.register("new_rows", to_format_2.with_straight_shapes(edges, nodes))
    connection.execute("create or replace table edges as from new_rows")
    connection.execute(";".join(all_tables()["edges"].comments()))
