"""Where the work on each file runs: here, or on a Dask cluster."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect import Task
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from taxi_aim.errors import InputError


@contextmanager
def file_runner(dask: str | None, threads: int) -> Iterator[tuple[TaskRunner[Any], int]]:
    """A task runner, and the threads that each of its tasks may use.

    Here, files take turns and each has all cores. Dask gives each task one thread of a worker.
    """
    if not dask:
        with ThreadPoolTaskRunner[Any](max_workers=1) as local:
            yield local, threads
        return
    from prefect_dask.task_runners import DaskTaskRunner

    if dask == "local":
        cluster = {
            "n_workers": threads,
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
            workers = stack.enter_context(runner).client.nthreads()
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {dask} ({error}). Start one, or use --dask local."
            ) from error
        if not workers:
            logging.getLogger("taxi_aim.flows").warning("Waiting for a worker to join %s", dask)
        yield runner, 1


def side_by_side(task: Task[..., None], jobs: Sequence[Mapping[str, object]], threads: int) -> None:
    """Run a task that takes `threads` once for each job, with the threads shared out among them."""
    # Both BLAS libraries must be loaded before their threads can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    at_once = max(min(len(jobs), threads), 1)
    each = threads // at_once
    with threadpool_limits(each), ThreadPoolTaskRunner[Any](max_workers=at_once) as runner:
        for future in [runner.submit(task, {**job, "threads": each}) for job in jobs]:
            future.result()
