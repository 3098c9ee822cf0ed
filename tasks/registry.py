"""Which task makes the outputs of which stage, and how a function becomes a Prefect task."""

import logging
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Literal, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext
from prefect.logging.handlers import APILogHandler

from taxi_aim.errors import TaxiAimError
from taxi_aim.store.job import StageFunction
from taxi_aim.store.stage import Stage

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=StageFunction)

# One after another in the flow's process, several at once there, or on the run's cluster.
Where = Literal["in turn", "side by side", "cluster"]


def step(title: str, name: str | None = None) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Make a Prefect task whose runs carry a title, in which ``{parameter}`` is filled in.

    Prefect's own cache is off. The store is the cache, and it moves with the workspace.
    """
    return task(name=name, task_run_name=title, cache_policy=NO_CACHE, persist_result=False)


@dataclass(frozen=True)
class StageTask:
    """How the outputs of a stage are made. `makes` describes the fields."""

    function: StageFunction
    title: str
    where: Where
    done: str | None

    @cached_property
    def prefect_task(self) -> Task[[str, Callable[[], None]], None]:
        """The task that stands for the function in Prefect. It takes a title and the work."""
        return step("{title}", self.function.__name__)(_do)


_TASKS: dict[Stage, StageTask] = {}


def makes(
    stage: Stage, title: str, *, where: Where = "in turn", done: str | None = None
) -> Callable[[F], F]:
    """Mark a function as the task of a stage. It stays a plain function.

    Its first argument is the output to fill. The others are taken by name from the stage's
    declaration, or are one of ``threads``, ``validator``, ``label`` and ``apart``. The label is the
    name by which the user knows the file that the output is about. ``apart`` calls a function, in
    another process if the task runs beside other work.

    Args:
        stage: The stage.
        title: The name of its task runs. ``{file}``, ``{signal}``, ``{method}`` and settings are
            filled in. Outputs with the same title share one task run, and are made in its threads.
        where: Where it runs. A task on the cluster can take neither the validator nor ``apart``.
        done: The word with which each finished task run is logged, if it is to be.

    """

    def register(function: F) -> F:
        _TASKS[stage] = StageTask(function, title, where, done)
        return function

    return register


def task_of(stage: Stage) -> StageTask:
    """Return the task of a stage, whichever module of this package has it."""
    _import_all_tasks()
    if stage not in _TASKS:
        raise LookupError(f"No function in tasks/ is marked with @makes for the stage {stage.name}")
    return _TASKS[stage]


@cache
def _import_all_tasks() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")


def _do(title: str, work: Callable[[], None]) -> None:  # noqa: ARG001 - names the task run
    work()


def _without_traceback(record: logging.LogRecord) -> bool:
    """Keep the cause of a user's mistake from being buried under a traceback in a run's log."""
    if record.exc_info and isinstance(record.exc_info[1], TaxiAimError):
        record.msg, record.args, record.exc_info = "%s", (record.exc_info[1],), None
    return True


class _NamingTheTask(logging.Formatter):
    """Begins each line that a task run logs with its name, as a run's log mixes those of all."""

    def format(self, record: logging.LogRecord) -> str:
        context = TaskRunContext.get()
        name = getattr(record, "task_run_name", None) or (context and context.task_run.name)
        return f"{name}: {super().format(record)}" if name else super().format(record)


_task_log = logging.getLogger("prefect.task_runs")
_task_log.addFilter(_without_traceback)
for _handler in _task_log.handlers:
    if isinstance(_handler, APILogHandler):
        _handler.setFormatter(_NamingTheTask())
