"""Reading the published warehouse."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
from duckdb import DuckDBPyConnection

from taxi_aim.errors import WorkspaceError
from taxi_aim.resources import quote_text
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from taxi_aim.warehouse.manifest import Manifest


@contextmanager
def connect(workspace: Path | str) -> Iterator[DuckDBPyConnection]:
    """A read-only connection to what a workspace has published; mends one that was moved."""
    opened = Workspace.open(workspace)
    if not opened.warehouse.exists():
        raise WorkspaceError(f"Nothing is published in {opened.root} yet: see `taxi-aim status`.")
    mend_if_moved(opened)
    with _read_only(opened.warehouse) as connection:
        yield connection


def read_manifest(connection: DuckDBPyConnection) -> "Manifest":
    """The outputs behind the warehouse that a connection sees."""
    from taxi_aim.warehouse.manifest import Manifest

    return Manifest.model_validate_json(_manifest_text(connection))


def mend_if_moved(workspace: Workspace) -> None:
    """Make the views of a moved or copied workspace read its own partitions."""
    if not workspace.warehouse.exists():
        return
    with _read_only(workspace.warehouse) as connection:
        if json.loads(_manifest_text(connection))["location"] == str(workspace.root):
            return
    from taxi_aim.warehouse.build import relocate_warehouse

    with workspace.lock():
        with _read_only(workspace.warehouse) as connection:
            manifest = read_manifest(connection)
        relocate_warehouse(workspace, manifest)


def _manifest_text(connection: DuckDBPyConnection) -> str:
    return str(connection.execute("select manifest from internal.publication").fetchall()[0][0])


@contextmanager
def _read_only(file: Path) -> Iterator[DuckDBPyConnection]:
    # Attached, because `duckdb.connect(file)` would hand back an older file that is still open.
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch:
        config: dict[str, str | bool | int | float | list[str]] = {
            "temp_directory": str(Path(scratch) / "spill"),
            "autoinstall_known_extensions": False,
        }
        with duckdb.connect(config=config) as connection:
            try:
                _attach(connection, file)
            except duckdb.Error:
                # A client that opened the file for writing locks readers out, but not a copy.
                try:
                    _attach(connection, shutil.copyfile(file, Path(scratch) / file.name))
                except duckdb.Error as error:
                    raise WorkspaceError(
                        f"{file} is damaged ({error}). Delete it, and `taxi-aim run` rebuilds it."
                    ) from error
            yield connection


def _attach(connection: DuckDBPyConnection, file: Path) -> None:
    connection.execute(f"attach {quote_text(str(file))} as warehouse (read_only); use warehouse")
