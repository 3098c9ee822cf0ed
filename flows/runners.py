"""Where tasks run: in threads of this process, or on a Dask cluster."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from prefect.settings import get_current_settings
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from flows.workers import require_able_workers
from taxi_aim.errors import InputError, WorkspaceError
from taxi_aim.machine import memory_bytes, worker_count


@contextmanager
def file_runner(
    dask: str | None, threads: int, paths: Sequence[Path]
) -> Iterator[tuple[TaskRunner[Any], int]]:
    """Yield a task runner, and the threads that each of its tasks may use.

    Here, files take turns and each has all cores. Dask gives each task one thread of a worker.
    Its workers must see all `paths`.
    """
    if not dask:
        with ThreadPoolTaskRunner[Any](max_workers=1) as local:
            yield local, threads
        return
    from distributed.client import ClosedClientError
    from distributed.comm.core import CommClosedError
    from prefect_dask.task_runners import DaskTaskRunner

    # It would print tracebacks while it tries to reach a lost scheduler.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    if dask == "local":
        workers = worker_count(threads)
        cluster = {
            "n_workers": workers,
            "memory_limit": memory_bytes() // workers,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": None,
            "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            "silence_logs": logging.CRITICAL,
        }
        runner = DaskTaskRunner(cluster_kwargs=cluster)
    else:
        runner = DaskTaskRunner(address=dask, client_kwargs={"timeout": 10})
    with ExitStack() as stack:
        try:
            client = stack.enter_context(runner).client
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {dask} ({error}). Start one, or use --dask local."
            ) from error
        if dask != "local":
            require_able_workers(client, paths, get_current_settings().api.url or "")
        try:
            yield runner, 1
        except (CancelledError, ClosedClientError, CommClosedError) as error:
            raise WorkspaceError(
                f"The Dask scheduler at {dask} was lost. The next run carries on from here."
            ) from error


@contextmanager
def side_by_side(runs: int, threads: int) -> Iterator[tuple[TaskRunner[Any], int]]:
    """Yield a runner for several task runs at once, and the threads that each of them may use."""
    # Both BLAS libraries must be loaded before their threads can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    from taxi_aim.spectral import SpectralWarning

    at_once = min(runs, threads)
    share = threads // at_once
    with (
        threadpool_limits(share),
        # A run reports the decomposition's doubts in its own way. The filter is not thread-safe,
        # so it is set here and not in the tasks.
        warnings.catch_warnings(action="ignore", category=SpectralWarning),
        ThreadPoolTaskRunner[Any](max_workers=at_once) as runner,
    ):
        yield runner, share
