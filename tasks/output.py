"""The one shape that tasks have: they fill a folder, which appears whole or not at all."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from taxi_aim.errors import TaxiAimError

P = ParamSpec("P")
R = TypeVar("R")


def stage(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Make a task whose runs carry this name, in which ``{parameter}`` is filled in.

    Prefect's own cache is off: an output's folder is its cache, and moves with the workspace.
    """
    return task(task_run_name=name, cache_policy=NO_CACHE, persist_result=False)


def ensure(
    stage: Callable[Concatenate[Path, P], None], output: Path, *args: P.args, **kwargs: P.kwargs
) -> Path:
    """Run a task unless its output exists, and return the output."""
    if not output.exists():
        stage(output, *args, **kwargs)
    return output


def _without_traceback(record: logging.LogRecord) -> bool:
    """In a run's log, the cause of a user's mistake is not buried under a traceback."""
    if record.exc_info and isinstance(record.exc_info[1], TaxiAimError):
        record.msg, record.args, record.exc_info = "%s", (record.exc_info[1],), None
    return True


logging.getLogger("prefect.task_runs").addFilter(_without_traceback)
