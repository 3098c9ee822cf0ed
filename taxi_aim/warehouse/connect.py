"""Reading the published warehouse."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
from duckdb import DuckDBPyConnection

from taxi_aim.errors import WorkspaceError
from taxi_aim.machine import DatabaseConfig, database_limits
from taxi_aim.resources import quote_text
from taxi_aim.store.layout import FORMAT, TABLES_REVISION
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from taxi_aim.store.manifest import Manifest


@contextmanager
def connect(workspace: Path | str) -> Iterator[DuckDBPyConnection]:
    """Connect read-only to what a workspace has published.

    A workspace that was moved, or that an earlier release stored, is mended first. If it cannot be
    written, a temporary copy of its warehouse is.
    """
    opened = Workspace.open(workspace)
    if not opened.warehouse.exists():
        raise WorkspaceError(f"Nothing is published in {opened.root} yet: see `taxi-aim status`.")
    with _read_only(opened.warehouse) as connection:
        if _describes(connection, opened):
            yield connection
            return
    with ExitStack() as stack:
        file = opened.warehouse
        if not mend_warehouse(opened):
            from taxi_aim.warehouse.mend import write_mended

            scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="taxi-aim-"))
            write_mended(opened.warehouse, file := Path(scratch, file.name))
        yield stack.enter_context(_read_only(file))


def read_manifest(connection: DuckDBPyConnection) -> "Manifest":
    """Return the outputs behind the warehouse that a connection sees."""
    from taxi_aim.store.manifest import Manifest

    return Manifest.model_validate_json(_manifest_text(connection))


def scale_factor(connection: DuckDBPyConnection) -> float:
    """Return how many real trips one counted trip stands for; an int if that is a whole number."""
    factor: float = connection.execute("select scale_factor()").fetchall()[0][0]
    return factor


def mend_warehouse(workspace: Workspace) -> bool:
    """Make the warehouse fit its workspace's place and format. False if it cannot be written."""
    if _fits(workspace):
        return True
    if not workspace.is_writable():
        return False
    from taxi_aim.warehouse.mend import write_mended

    with workspace.lock():
        # A run may have published while this process waited for the lock.
        if not _fits(workspace):
            write_mended(workspace.warehouse, workspace.warehouse)
    return True


def _fits(workspace: Workspace) -> bool:
    if not workspace.warehouse.exists():
        return True
    with _read_only(workspace.warehouse) as connection:
        return _describes(connection, workspace)


def _describes(connection: DuckDBPyConnection, workspace: Workspace) -> bool:
    manifest = json.loads(_manifest_text(connection))
    found = [manifest.get(key) for key in ("location", "format", "tables_revision")]
    return found == [str(workspace.root), FORMAT, TABLES_REVISION]


def _manifest_text(connection: DuckDBPyConnection) -> str:
    return str(connection.execute("select manifest from internal.publication").fetchall()[0][0])


@contextmanager
def _read_only(file: Path) -> Iterator[DuckDBPyConnection]:
    # Attached, because `duckdb.connect(file)` would hand back an older file that is still open.
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as scratch:
        config: DatabaseConfig = {
            **database_limits(),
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
