"""What a run shows on its page in the Prefect UI."""

import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from prefect.artifacts import (
    create_markdown_artifact,
    create_progress_artifact,
    update_progress_artifact,
)

from taxi_aim.formats.markdown import as_text, markdown_table
from taxi_aim.resources import read_schema
from taxi_aim.store.headlines import cell_table, hotspot_key
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Results, RunOutcome

if TYPE_CHECKING:
    from uuid import UUID


class Progress:
    """The run's progress bar."""

    def __init__(self) -> None:
        self._id = cast("UUID", create_progress_artifact(0, key="progress", description="Progress"))
        self._sent, self._percent = time.monotonic(), 0.0

    def reach(self, percent: float) -> None:
        """Move the bar forward, at most once a second until it is full."""
        if percent >= 100 or (percent > self._percent and time.monotonic() - self._sent > 1):
            update_progress_artifact(self._id, percent)
            self._sent, self._percent = time.monotonic(), percent


def post_outcome(workspace: Workspace, outcome: RunOutcome) -> None:
    """Post the accounting of trips, the quality results and the hotspots."""
    pages = {
        "trip-accounting": ("What became of the trips", _accounting(outcome)),
        "quality": ("Quality results", _quality(workspace, outcome.results)),
        "hotspots": ("Hotspots", _hotspots(outcome.results)),
    }
    for key, (title, blocks) in pages.items():
        create_markdown_artifact("\n\n".join(blocks), key=key, description=title)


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


def _quality(workspace: Workspace, results: Results) -> Iterable[str]:
    met = results.expectations - len(results.unmet)
    yield f"{met} of {results.expectations} expectations are met."
    if results.unmet:
        yield markdown_table(("Checked", "Not met"), results.unmet)
    yield from (f"**Warning:** {as_text(warning)}" for warning in results.warnings)
    # Browsers do not follow a link from a served page to a file, so the address is spelt out.
    yield f"Data Docs: open {as_text(workspace.data_docs.as_uri())} in a browser."


def _hotspots(results: Results) -> Iterable[str]:
    if not results.hotspots:
        yield "No signal has a hotspot."
    for signal, places in results.hotspots.items():
        yield f"### {as_text(signal)}"
        yield markdown_table(*cell_table(places))
    keys = (line for places in results.hotspots.values() for line in hotspot_key(places))
    yield from dict.fromkeys(keys)
