"""Recording a publication in the workspace's state, so that a run may be killed at any moment."""

from collections.abc import Iterator
from contextlib import contextmanager

from taxi_aim.warehouse.publication import Publication
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Run, RunOutcome, State


class Commit:
    """The step from one state of a workspace to the next."""

    def __init__(self, workspace: Workspace, state: State, publication: Publication) -> None:
        self._workspace, self._publication = workspace, publication
        self._key, self._in_use = publication.key(), publication.outputs()
        self._state = state.model_copy(update={"sources": dict(publication.sources)})
        self._published = False
        counted = {source.counted for source in state.sources.values() if source.rows}
        self._taken_up = [
            name
            for name, source in publication.sources.items()
            if source.rows and source.counted not in counted
        ]

    def is_needed(self) -> bool:
        """Tell whether the warehouse is missing, or would show anything else than it does."""
        state = self._state
        current = state.published == self._key and state.results is not None
        return not (current and self._workspace.warehouse.exists())

    @contextmanager
    def publishing(self, run_id: str) -> Iterator[list[Run]]:
        """Surround the replacing of the warehouse. Yields the rows of its table of runs.

        Should the process die inside, the next run finds no key and publishes again. The outputs
        of the old and of the new warehouse are both kept until then.
        """
        state = self._state
        state.published, state.in_use = None, sorted({*state.in_use, *self._in_use})
        state.save(self._workspace)
        runs = [*state.runs, self._publication.run(run_id)]
        yield runs
        state.published, state.runs, state.results = self._key, runs, self._publication.results()
        self._published = True

    def finish(self) -> RunOutcome:
        """Let go of the outputs that are no longer needed, and save the state."""
        state = self._state
        self._workspace.store.retire(set(state.in_use).difference(self._in_use))
        state.in_use = self._in_use
        state.save(self._workspace)
        results = state.results or self._publication.results()
        outcome = RunOutcome.of(state.sources, results, published=self._published)
        return outcome.model_copy(update={"taken_up": self._taken_up})
