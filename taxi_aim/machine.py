"""The cores, the memory and the temporary space that a run works with."""

import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from taxi_aim.cgroups import container_limits, installed_memory

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DatabaseConfig = dict[str, str | bool | int | float | list[str]]

_MIB = 2**20
_DATABASE_BASE_MIB, _DATABASE_THREAD_MIB = 768, 256
_WORKER_MIB = 2048  # what reading and counting a month of trips takes
# OpenBLAS, MKL and Arrow all read the first.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OSMIUM_POOL_THREADS", "POLARS_MAX_THREADS")


def core_count() -> int:
    """The cores that this process may use: those it can run on, or its container's CPU quota."""
    return math.ceil(min(_visible_cores(), container_limits().cores))


def memory_bytes() -> int:
    """The memory of the machine, or the limit of this process's container."""
    return int(min(installed_memory(), container_limits().memory_bytes))


def limit_library_threads() -> None:
    """Hold the libraries that are not loaded yet to a CPU quota, unless the user has chosen."""
    if (cores := core_count()) < _visible_cores():
        for name in _THREAD_VARIABLES:
            os.environ.setdefault(name, str(cores))


def worker_count(threads: int) -> int:
    """How many processes can each take a file at once: one for each thread, if memory allows."""
    return max(1, min(threads, memory_bytes() // (_WORKER_MIB * _MIB)))


def database_limits() -> DatabaseConfig:
    """The threads and memory of a DuckDB that may use most of the machine."""
    return _fitted(core_count(), memory_bytes() * 4 // 5 // _MIB)


@contextmanager
def scratch_database(threads: int | None = None) -> Iterator["DuckDBPyConnection"]:
    """An empty DuckDB in memory whose memory is bounded whatever it reads."""
    import duckdb

    threads = threads or core_count()
    wanted_mib = _DATABASE_BASE_MIB + _DATABASE_THREAD_MIB * threads
    # The other half is for the rest of the run, which works on the rows meanwhile.
    limits = _fitted(threads, min(wanted_mib, memory_bytes() // 2 // _MIB))
    with tempfile.TemporaryDirectory(prefix="taxi-aim-") as spill:
        config: DatabaseConfig = {
            **limits,
            "temp_directory": str(Path(spill) / "spill"),
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "enable_external_file_cache": False,
        }
        with duckdb.connect(config=config) as connection:
            connection.execute("set enable_progress_bar = false")
            yield connection


def _fitted(threads: int, memory_mib: int) -> DatabaseConfig:
    """Each of DuckDB's threads has buffers that cannot spill, so less memory means fewer."""
    affordable = (memory_mib - _DATABASE_BASE_MIB) // _DATABASE_THREAD_MIB
    return {"threads": max(1, min(threads, affordable)), "memory_limit": f"{memory_mib}MiB"}


def _visible_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
