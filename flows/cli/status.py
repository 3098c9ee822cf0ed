"""The ``status`` command."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import format_table, printable
from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from taxi_aim.settings import Settings
    from taxi_aim.workspace.state import State


@app.command()
def status(workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Show what is loaded, what was set aside and why, and the last run."""
    from taxi_aim.warehouse.connect import mend_warehouse
    from taxi_aim.workspace.state import State

    opened = Workspace.open(workspace)
    mend_warehouse(opened)
    state = State.load(opened)
    size = opened.store.size_bytes()
    lines, mistake = [f"Workspace: {opened.root} ({size / 1e6:,.0f} MB of partitions)"], None
    try:
        lines += _choices(opened.settings())
    except InputError as error:
        mistake = error
    lines += [*_runs(opened, state), *_files(opened, state), *_results(state)]
    typer.echo(printable("\n".join(lines)))
    if mistake:
        raise mistake


def _choices(settings: "Settings") -> Iterator[str]:
    from taxi_aim.workspace.route_model import how_to_switch

    for role in ("streets", "zones", "region"):
        if value := getattr(settings.inputs, role):
            yield f"{role.capitalize() + ':':<11}{value}"
    yield f"Routing:   {settings.routing.weight}"
    if advice := how_to_switch(settings.routing):
        yield f"           {advice}"


def _runs(workspace: Workspace, state: "State") -> Iterator[str]:
    from flows.server.lease import ServerFiles
    from taxi_aim.workspace.notices import Notices
    from taxi_aim.workspace.state import LastRun, plural

    published = (
        f"{state.runs[-1].published_at:%Y-%m-%d %H:%M:%S} UTC" if state.runs else "nothing yet"
    )
    yield f"Published: {published}"
    last = LastRun.load(workspace)
    if last.run_id:
        unfinished = "Running." if workspace.is_busy() else "Interrupted; the next run carries on."
        yield f"Last run:  {last.started_at:%Y-%m-%d %H:%M:%S} UTC. {last.outcome or unfinished}"
    if refused := [notice for notice in Notices.load(workspace).unsent if notice.refusals]:
        yield (
            f"Unsent:    {plural(len(refused), 'notice')} not yet taken by notify.url, since"
            f" {refused[0].raised_at:%Y-%m-%d %H:%M:%S} UTC."
        )
    if (server := ServerFiles.of(workspace).running()) and server.ui:
        yield f"Served at: {server.url}"


def _files(workspace: Workspace, state: "State") -> Iterator[str]:
    if not state.sources:
        return
    rows = [
        (
            name,
            source.status if workspace.path_of(name).exists() else f"{source.status} (deleted)",
            f"{source.rows:,}",
            f"{source.routed:,}",
        )
        for name, source in state.sources.items()
    ]
    yield "\n" + format_table(("File", "Status", "Rows", "Routed"), rows)
    for name, source in state.sources.items():
        if source.reason:
            kept = " The counts of its earlier version stay." if source.routed else ""
            yield f"\n{name} ({source.status}): {source.reason}{kept}"


def _results(state: "State") -> Iterator[str]:
    from flows.cli.summary import format_accounting

    if state.results:
        yield ""
        yield from format_accounting(state.results)
        yield from (f"Note: {note}" for note in state.results.notes)
        yield from (f"Warning: {name}: {failure}" for name, failure in state.results.unmet)
        yield from (f"Warning: {warning}" for warning in state.results.warnings)
