"""Making a warehouse readable that was moved, or that an earlier format published.

Nothing is computed here. The tables keep their rows until the next run publishes.
"""

import json
from pathlib import Path

from duckdb import DuckDBPyConnection

from taxi_aim.store.manifest import Manifest
from taxi_aim.store.migrations import to_format_2
from taxi_aim.warehouse.build import create_missing_tables, point_at_store, replacing
from taxi_aim.warehouse.tables import all_tables


def write_mended(warehouse: Path, target: Path) -> None:
    """Write a copy whose views read the store beside `warehouse`, with today's columns."""
    with replacing(target, start_from=warehouse) as connection:
        ((text,),) = connection.execute("select manifest from internal.publication").fetchall()
        stored = json.loads(text)
        if "format" not in stored:
            stored = to_format_2.manifest(stored)
            _add_columns_of_format_2(connection)
        create_missing_tables(connection, str(connection.sql("select node_id from nodes").types[0]))
        point_at_store(connection, Manifest(**{**stored, "location": str(warehouse.parent)}))


def _add_columns_of_format_2(connection: DuckDBPyConnection) -> None:
    edges, nodes = (connection.table(name).pl() for name in ("edges", "nodes"))
    connection.register("new_rows", to_format_2.with_straight_shapes(edges, nodes))
    connection.execute("create or replace table edges as from new_rows")
    connection.execute("alter table internal.batches add column by_zone boolean")
    connection.execute(";".join(all_tables()["edges"].comments()))
