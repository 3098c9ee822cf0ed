"""The cores and the temporary space that a run works with."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def scratch_database(threads: int | None = None) -> Iterator["DuckDBPyConnection"]:
    """An empty DuckDB in memory whose memory is bounded whatever it reads."""
    import duckdb

    threads = threads or core_count()
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as spill:
        config: dict[str, str | bool | int | float | list[str]] = {
            "threads": threads,
            "memory_limit": f"{768 + 256 * threads}MiB",
            "temp_directory": str(Path(spill) / "spill"),
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "enable_external_file_cache": False,
        }
        with duckdb.connect(config=config) as connection:
            connection.execute("set enable_progress_bar = false")
            yield connection
