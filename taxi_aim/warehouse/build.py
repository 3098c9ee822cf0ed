"""Building the next warehouse beside the published one, and renaming it into place."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from taxi_aim.atomic import new_file
from taxi_aim.errors import WorkspaceError
from taxi_aim.resources import literal_path, quote_name, quote_text, read_sql
from taxi_aim.warehouse.manifest import Manifest
from taxi_aim.warehouse.tables import all_tables
from taxi_aim.workspace.folder import Workspace

Rows = Sequence[Mapping[str, object]]


def publish_warehouse(workspace: Workspace, manifest: Manifest, rows: Mapping[str, Rows]) -> None:
    """Replace the warehouse. `rows` fills the tables for which no stage wrote a file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    ids = pq.read_schema(workspace.path_of(manifest.network) / "nodes.parquet").field("node_id")
    batches = [
        {"batch": Path(each.trips).name, "source_file": each.source_file}
        for each in manifest.batches
    ]
    with _replacing(workspace) as connection:
        connection.execute("create schema internal")
        for table in all_tables().values():
            if table.kind == "table":
                id_type = "bigint" if pa.types.is_integer(ids.type) else "varchar"
                connection.execute(";".join([table.creation(id_type), *table.comments()]))
        for name, files in _table_files(workspace, manifest).items():
            columns = ", ".join(map(quote_name, all_tables()[name].columns))
            statement = read_sql("warehouse/load_table", target=name, names=columns)
            connection.execute(statement, {"files": [literal_path(file) for file in files]})
        for name, records in {**rows, "internal.batches": batches}.items():
            connection.register("new_rows", pa.Table.from_pylist(records))
            connection.execute(read_sql("warehouse/load_rows", target=name))
        hours = {
            "files": _partitions(workspace, manifest, "counts", "hours"),
            "estimated": [Path(each.counts).name for each in manifest.batches if each.estimated],
        }
        connection.execute(read_sql("warehouse/hours"), hours)
        _point_at_partitions(connection, workspace, manifest)
        _define_macros(connection)


def relocate_warehouse(workspace: Workspace, manifest: Manifest) -> None:
    """Point the views at where the partitions are now, after a move or a copy."""
    with _replacing(workspace, start_from=workspace.warehouse) as connection:
        moved = manifest.model_copy(update={"location": str(workspace.root)})
        _point_at_partitions(connection, workspace, moved)


@contextmanager
def _replacing(
    workspace: Workspace, start_from: Path | None = None
) -> Iterator[DuckDBPyConnection]:
    with new_file(workspace.warehouse) as draft:
        if start_from:
            shutil.copyfile(start_from, draft)
        try:
            with duckdb.connect() as connection:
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
        Path(f"{workspace.warehouse}.wal").unlink(missing_ok=True)


def _define_macros(connection: DuckDBPyConnection) -> None:
    connection.execute(read_sql("signals/matches"))
    connection.execute(read_sql("warehouse/signal_hours"))
    for kind in ("node", "edge"):
        names = {"places": f"{kind}s", "place": f"{kind}_id", "view": f"{kind}_trips_hourly"}
        connection.execute(
            read_sql("warehouse/signal_on_places", name=f"signal_on_{kind}s", **names)
        )


def _table_files(workspace: Workspace, manifest: Manifest) -> dict[str, list[Path]]:
    """A stage's file named for a table holds rows of that table."""
    folders = [
        manifest.network,
        manifest.coverage,
        *manifest.decompositions.values(),
        *manifest.signals.values(),
    ]
    files: dict[str, list[Path]] = {}
    for folder in folders:
        for file in sorted(workspace.path_of(folder).glob("*.parquet")):
            files.setdefault(file.stem, []).append(file)
    return files


def _point_at_partitions(
    connection: DuckDBPyConnection, workspace: Workspace, manifest: Manifest
) -> None:
    def listed(kind: str, name: str) -> str:
        return ", ".join(map(quote_text, _partitions(workspace, manifest, kind, name)))

    for place in ("node", "edge"):
        view, files = f"{place}_trips_hourly", listed("counts", f"{place}s")
        connection.execute(
            read_sql("warehouse/hourly_view", view=view, place=f"{place}_id", files=files)
        )
    connection.execute(read_sql("warehouse/routed_trips_view", files=listed("trips", "trips")))
    for table in all_tables().values():
        if table.kind == "view":
            connection.execute(";".join(table.comments()))
    connection.execute("delete from internal.publication")
    connection.execute("insert into internal.publication values (?)", [manifest.model_dump_json()])


def _partitions(workspace: Workspace, manifest: Manifest, kind: str, name: str) -> list[str]:
    folders = (workspace.path_of(getattr(batch, kind)) for batch in manifest.batches)
    return [literal_path(folder / f"{name}.parquet") for folder in folders]
