"""What a run shows on its page in the Prefect UI."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, cast
from urllib.parse import urlsplit

from prefect import get_client
from prefect.artifacts import (
    create_markdown_artifact,
    create_progress_artifact,
    update_progress_artifact,
)
from prefect.settings import get_current_settings

from flows.server.lease import PAGES_PATH, ServerFiles
from taxi_aim.formats.markdown import as_text, markdown_table
from taxi_aim.resources import read_schema
from taxi_aim.store.headlines import cell_table, hotspot_key
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Results, RunOutcome

if TYPE_CHECKING:
    from uuid import UUID


class Progress:
    """The run's progress bar. It appears once there is work, so a run without any has none."""

    def __init__(self) -> None:
        self._id: UUID | None = None
        self._sent, self._percent = 0.0, 0.0

    def reach(self, percent: float) -> None:
        """Move the bar forward, at most once a second."""
        if self._id is None:
            made = create_progress_artifact(percent, key="progress", description="Progress")
            self._id = cast("UUID", made)
        elif percent > self._percent and time.monotonic() - self._sent > 1:
            update_progress_artifact(self._id, percent)
        else:
            return
        self._sent, self._percent = time.monotonic(), percent

    def finish(self) -> None:
        """Fill the bar, if there is one."""
        if self._id:
            update_progress_artifact(self._id, 100)

    def remove(self) -> None:
        """Delete the bar of a run whose work came to nothing, such as looking into a README."""
        if self._id:
            with get_client(sync_client=True) as client:
                client.delete_artifact(self._id)


def post_outcome(workspace: Workspace, outcome: RunOutcome) -> None:
    """Post the accounting of trips; after a publication also its quality, hotspots and pages."""
    pages = {"trip-accounting": ("What became of the trips", _accounting(outcome))}
    if outcome.published:
        report = _link(workspace, workspace.report, "the report")
        docs = _link(workspace, workspace.data_docs, "the Data Docs")
        pages["quality"] = "Quality results", [*_quality(outcome.results), docs]
        pages["hotspots"] = "Hotspots", _hotspots(outcome.results)
        latest = "Both show the latest publication, which may be later than this run's."
        pages["report"] = "The report and the Data Docs", [report, docs, latest]
    for key, (title, blocks) in pages.items():
        create_markdown_artifact("\n\n".join(blocks), key=key, description=title)


def _link(workspace: Workspace, page: Path, title: str) -> str:
    """Lead to a published page. Only the workspace's own server can serve it."""
    own = ServerFiles.of(workspace).running()
    if own and own.port == urlsplit(get_current_settings().api.url or "").port:
        return f"[Open {title}]({PAGES_PATH}/{workspace.name_of(page)})"
    # Browsers do not follow a link from a served page to a file, so the address is spelt out.
    return f"For {title}, open {as_text(page.as_uri())} in a browser."


def _accounting(outcome: RunOutcome) -> Iterable[str]:
    meanings = read_schema("outcomes")
    if outcome.set_aside:
        yield "### Files set aside"
        yield markdown_table(("File", "Reason"), outcome.set_aside.items())
    yield "### Rows by outcome"
    rows = [
        (name, f"{count:,}", meanings[name]) for name, count in outcome.results.outcomes.items()
    ]
    yield markdown_table(("Outcome", "Rows", "Meaning"), rows)
    if outcome.passed_over:
        yield "### Files passed over"
        yield markdown_table(("File", "Reason"), outcome.passed_over.items())
    yield from map(as_text, outcome.results.notes)


def _quality(results: Results) -> Iterable[str]:
    met = results.expectations - len(results.unmet)
    yield f"{met} of {results.expectations} expectations are met."
    if results.unmet:
        yield markdown_table(("Checked", "Not met"), results.unmet)
    yield from (f"**Warning:** {as_text(warning)}" for warning in results.warnings)


def _hotspots(results: Results) -> Iterable[str]:
    if not results.hotspots:
        yield "No signal has a hotspot."
    for signal, places in results.hotspots.items():
        yield f"### {as_text(signal)}"
        yield markdown_table(*cell_table(places))
    keys = (line for places in results.hotspots.values() for line in hotspot_key(places))
    yield from dict.fromkeys(keys)
