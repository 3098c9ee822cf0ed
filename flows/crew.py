"""Running the tasks that make the missing outputs of a plan, in the order of the stages."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import cached_property, partial
from operator import call
from typing import Any

from prefect import Task
from prefect.client.schemas.objects import State as RunState
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner

from flows.artifacts import Progress
from flows.graph import Graph, Node
from flows.parsing_lock import parse_in_turn
from flows.runners import file_runner, side_by_side
from tasks.registry import Where, task_of
from taxi_aim.apart import Apart
from taxi_aim.quality.validator import Validator
from taxi_aim.store.job import Job, StageFunction
from taxi_aim.store.plan import Plan
from taxi_aim.store.stage import Stage
from taxi_aim.store.stages import STAGES, with_inputs
from taxi_aim.workspace.files import TripFile
from taxi_aim.workspace.presence import mark_of
from taxi_aim.workspace.request import Request

_log = logging.getLogger("taxi_aim.flows")


class Crew(ExitStack):
    """The threads, the cluster and the validator of one run. Use it as a context manager."""

    def __init__(
        self, request: Request, dask: str | None, validator: Validator, progress: Progress
    ) -> None:
        super().__init__()
        self.threads, self._request = request.plan.settings.resources.thread_count, request
        self._dask, self._validator, self._progress = dask, validator, progress
        self._graph = Graph()

    def make(self, plan: Plan, *wanted: Stage) -> None:
        """Make what is missing of some stages and of all that they read. Any error is raised."""
        for stage in with_inputs(*wanted):
            for job, error in self._run(plan, stage):
                if error:
                    raise error
                if task_of(stage).where == "cluster":
                    # This process would be idle while the other files are under way.
                    alone = plan.for_files([plan.files[job.subjects["file"]]])
                    self.make(alone, *(last for last in wanted if not last.needs_all_files))

    def begin(self, plan: Plan, *wanted: Stage, now: bool = True) -> Callable[[], None]:
        """Begin to `make` some stages beside the other work. Returns what waits for their end.

        Nothing else may make the missing stages until then. With a single thread, or if not `now`,
        the work is left to that call.
        """
        if self.threads == 1 or not now:
            return partial(self.make, plan, *wanted)
        # It takes the threads that the other work is likely to leave.
        apart = Apart(self.threads // 2)

        def make() -> None:
            for stage in with_inputs(*wanted):
                for _, error in self._run(plan, stage, apart):
                    if error:
                        raise error

        thread = self.enter_context(ThreadPoolExecutor(1))
        self.callback(apart.give_up)
        self._graph.beside.update(wanted)
        made = thread.submit(copy_context().run, make)

        def wait() -> None:
            made.result()
            self._graph.beside.difference_update(wanted)

        return wait

    def attempt(self, plan: Plan, stage: Stage) -> Iterator[tuple[str, Exception]]:
        """Make what is missing of a stage for each file. Yields the files that fail, and why."""
        return ((job.subjects["file"], error) for job, error in self._run(plan, stage) if error)

    def step(self, task: Task[..., None], *arguments: object, adds_to: Stage | None = None) -> None:
        """Run a task that is no stage's, after all others. It may add to a stage's output."""
        node = self._graph.node_after_all(adds_to)
        if error := self._finish(node, partial(_call, task, arguments, node)):
            raise error

    def _run(
        self, plan: Plan, stage: Stage, apart: Apart | None = None
    ) -> Iterator[tuple[Job, Exception | None]]:
        """Run a stage's tasks. With `apart` they are beside the others, and move no bar."""
        reach = (lambda _: None) if apart else self._progress.reach
        task = task_of(stage)
        groups: dict[str, list[Job]] = defaultdict(list)
        for job in plan.missing(stage):
            groups[task.title.format_map({**job.arguments, **job.labels})].append(job)
        if not groups:
            return
        self._validator.start()
        reach(_percent(stage, 0))
        tools: dict[str, object] = {"label": plan.sources["streets"].name}
        if task.where != "cluster":
            tools |= {"validator": self._validator, "apart": apart or call}
        with self._runner(task.where, len(groups)) as (runner, threads):
            begun = []
            for title, jobs in groups.items():
                work = partial(_run_jobs, task.function, jobs, tools, threads)
                node = self._graph.node_for(stage, (job.subjects for job in jobs))
                if runner:
                    parameters = {"title": title, "work": work}
                    end = partial(
                        _end_of, runner.submit(task.prefect_task, parameters, node.wait_for)
                    )
                else:
                    end = partial(_call, task.prefect_task, (title, work), node)
                begun.append((jobs, node, end))
            for done, (jobs, node, end) in enumerate(begun, 1):
                yield jobs[0], self._finish(node, end)
                if task.done:
                    _log.info(
                        "%s %d of %d: %s", task.done, done, len(groups), jobs[0].labels["file"]
                    )
                reach(_percent(stage, done / len(groups)))

    def _finish(self, node: Node, end: Callable[[], RunState[Any]]) -> Exception | None:
        """Wait for the end of a task run, and return its error if it has one."""
        try:
            state = end()
            state.result()
        except CancelledError:  # The cluster is lost, which is no fault of the file.
            raise
        except Exception as error:  # noqa: BLE001 - the caller decides what it means
            return error
        self._graph.complete(node, state)
        return None

    @contextmanager
    def _runner(self, where: Where, runs: int) -> Iterator[tuple[TaskRunner[Any] | None, int]]:
        if where == "side by side":
            with side_by_side(runs, self.threads) as runner:
                yield runner
        else:
            yield self._cluster if where == "cluster" else (None, self.threads)

    @cached_property
    def _cluster(self) -> tuple[TaskRunner[Any], int]:
        given = (file.value for file in self._request.plan.files.values())
        files = [file.path for file in given if isinstance(file, TripFile)]
        # A copy of the workspace at the same path would lack the mark of this run.
        mark = mark_of(self._request.workspace, str(flow_run.id))
        # It is joined only if there is work for it, and then kept to the end of the run.
        return self.enter_context(file_runner(self._dask, self.threads, [mark, *files]))


def _run_jobs(
    function: StageFunction, jobs: Sequence[Job], tools: Mapping[str, object], threads: int
) -> None:
    """Do the jobs of one task run, with the threads shared out among them."""
    parse_in_turn()
    at_once = min(len(jobs), threads)

    def run(job: Job) -> None:
        if isinstance(apart := tools.get("apart"), Apart):
            apart.require_wanted()
        label = job.labels.get("file", tools["label"])
        job.run(function, {**tools, "label": label, "threads": threads // at_once})

    with ThreadPoolExecutor(at_once) as pool:
        # A single job stays in this thread, whose log lines Prefect knows to be the task run's.
        list(map(run, jobs) if at_once == 1 else pool.map(run, jobs))


def _call(task: Task[..., None], arguments: Sequence[object], node: Node) -> RunState[Any]:
    state: RunState[Any] = task(*arguments, wait_for=node.wait_for, return_state=True)
    return state


def _end_of(future: PrefectFuture[Any]) -> RunState[Any]:
    future.result()
    state: RunState[Any] = future.state
    return state


def _percent(stage: Stage, share_done: float) -> float:
    """Estimate how far a run has come. A stage on the cluster counts as much as ten others."""
    weights = [10 if task_of(other).where == "cluster" else 1 for other in STAGES]
    at = STAGES.index(stage)
    return 95 * (sum(weights[:at]) + share_done * weights[at]) / sum(weights)
