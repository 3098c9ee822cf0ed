"""The edges of a run's graph: which task runs each task run follows from."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from operator import or_
from typing import Any

from prefect.client.schemas.objects import State as RunState

from taxi_aim.store.stage import Stage
from taxi_aim.store.stages import STAGES


@dataclass
class Node:
    """A task run.

    Attributes:
        stage: The stage whose outputs it makes, if it has one.
        subjects: The file, signal or method that it is about. It is about all of any other kind.
        parents: The task runs that it waits for.
        state: How it ended; None until it has completed.
        bit: Stands for it in `ancestors`.

    """

    stage: Stage | None
    subjects: Mapping[str, str]
    parents: list["Node"]
    state: RunState[Any] | None = None
    bit: int = 0
    ancestors: int = field(init=False)

    def __post_init__(self) -> None:
        self.ancestors = reduce(or_, (node.ancestors | node.bit for node in self.parents), 0)

    @property
    def wait_for(self) -> list[Any]:
        """The states from which Prefect draws the edges to this task run."""
        return [parent.state for parent in self.parents]


class Graph:
    """The task runs of one run that have completed.

    Attributes:
        beside: The stages that are made beside the others, and not yet waited for.

    """

    def __init__(self) -> None:
        self.beside: set[Stage] = set()
        self._turn = threading.Lock()
        self._all: list[Node] = []
        self._by_file: dict[str | None, list[Node]] = defaultdict(list)

    def node_for(self, stage: Stage, subjects: Iterable[Mapping[str, str]]) -> Node:
        """Return the node of a task run that makes a stage's outputs for some subjects."""
        first, *rest = subjects
        common = {kind: key for kind, key in first.items() if all(s[kind] == key for s in rest)}
        file = common.get("file")
        earlier = [*self._by_file[None], *self._by_file[file]] if file else self._all
        needed = [
            node
            for node in earlier
            if node.stage in _precedes(stage)
            and all(common.get(kind, key) == key for kind, key in node.subjects.items())
        ]
        # One file's way from reading to checking is drawn even if a longer way implies it.
        own = _last_of([node for node in needed if file and "file" in node.subjects])
        return Node(stage, common, list({n.bit: n for n in (*_last_of(needed), *own)}.values()))

    def node_after_all(self, stage: Stage | None = None) -> Node:
        """Return the node of a task run that follows from all that has been waited for."""
        return Node(stage, {}, _last_of([n for n in self._all if n.stage not in self.beside]))

    def complete(self, node: Node, state: RunState[Any]) -> None:
        """Let later task runs follow from one that has completed."""
        with self._turn:
            node.state, node.bit = state, 1 << len(self._all)
            self._all.append(node)
            self._by_file[node.subjects.get("file")].append(node)


@cache
def _precedes(stage: Stage) -> frozenset[Stage]:
    """Return the stages that a stage reads, however indirectly, and the checks of those."""
    read = stage.lineage - {stage}
    checks = {each for each in STAGES if each.suite and max(each.reads, key=STAGES.index) in read}
    return read | checks - {stage}


def _last_of(nodes: list[Node]) -> list[Node]:
    """Return the nodes from which none of the others follows."""
    implied = reduce(or_, (node.ancestors for node in nodes), 0)
    return [node for node in nodes if not node.bit & implied]
