"""Finding the runs of one workspace on a server, which may have those of others too."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from typing import Any

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort

from taxi_aim.store.fingerprint import fingerprint
from taxi_aim.workspace.folder import Workspace

OUR_FLOWS = FlowFilter.model_validate({"name": {"like_": "taxi-aim-"}})
_PAGE = 50  # the most that Prefect deletes at once


@dataclass(frozen=True)
class Runs:
    """The runs of `workspace` on the server of `client`."""

    workspace: Workspace
    client: SyncPrefectClient

    def find(self, *types: str, **conditions: object) -> list[FlowRun]:
        """Return those in some types of state that meet conditions of Prefect's filter."""
        return list(filter(self.owns, self.find_anyones(*types, **conditions)))

    def find_anyones(self, *types: str, **conditions: object) -> Iterator[FlowRun]:
        """Yield such runs of any workspace, in the order in which they were due."""
        wanted = FlowRunFilter.model_validate({**in_states(*types), **conditions})
        for offset in count(0, _PAGE):
            page = self.client.read_flow_runs(
                flow_filter=OUR_FLOWS,
                flow_run_filter=wanted,
                sort=FlowRunSort.EXPECTED_START_TIME_ASC,
                limit=_PAGE,
                offset=offset,
            )
            yield from page
            if len(page) < _PAGE:
                return

    def owns(self, run: FlowRun) -> bool:
        """Tell whether a run is one of the workspace's."""
        return run.parameters.get("workspace") == str(self.workspace.root)

    def delete(self, runs: list[FlowRun], state_type: str) -> None:
        """Delete runs with their logs, but for any that has left a type of state meanwhile."""
        for first in range(0, len(runs), _PAGE):
            ids = [str(run.id) for run in runs[first : first + _PAGE]]
            wanted = {"id": {"any_": ids}, **in_states(state_type)}
            route: Any = "/flow_runs/bulk_delete"  # The client's list of routes lacks it.
            self.client.request("POST", route, json={"flow_runs": wanted})


def in_states(*types: str) -> dict[str, Any]:
    """Return the condition that a flow run or task run is in one of some types of state."""
    return {"state": {"type": {"any_": list(types)}}} if types else {}


def seconds_in_state(run: FlowRun) -> float:
    """Return the time since a run last changed its state."""
    return (datetime.now(UTC) - run.state.timestamp).total_seconds() if run.state else 0


def tag_of(workspace: Workspace) -> str:
    """Return the short text that tells a workspace's things from those of others on a server."""
    return fingerprint(workspace.root)[:6]
