"""What a run would set aside, without running."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from taxi_aim.errors import TaxiAimError
from taxi_aim.ingest.outcomes import Outcome, Rules, judge_times
from taxi_aim.ingest.rows import Chunk
from taxi_aim.settings import Settings
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.inputs import fingerprint_inputs
from taxi_aim.workspace.plan import Plan
from taxi_aim.workspace.state import State


def rules_of(folder: Path, settings: Settings) -> Rules | None:
    """The rules of a workspace, if a run has prepared its network for the present settings."""
    try:
        workspace = Workspace.open(folder)
        plan = Plan(
            workspace, settings, fingerprint_inputs(workspace, settings, State.load(workspace))
        )
        return Rules.load(settings.cleaning, settings.reading.timezone, plan.grid, plan.zone_nodes)
    except (TaxiAimError, FileNotFoundError):
        return None


def preview(
    chunks: Iterable[Chunk], settings: Settings, rules: Rules | None
) -> list[tuple[str, str]]:
    """Labelled facts on the rows that would be set aside, and on the rest."""
    counts = np.zeros(len(Outcome), np.int64)
    for part, rows in chunks:
        timed = {"has_dropoff_time": part.has_dropoff_time}
        if rules:
            outcome = rules.judge(rows, **timed).outcome
        else:
            outcome = judge_times(rows, settings.cleaning, settings.reading.timezone, **timed)[0]
        counts += np.bincount(outcome, minlength=len(Outcome))
    aside = ", ".join(f"{counts[each]:,} {each.name}" for each in list(Outcome)[1:] if counts[each])
    rest = "would be routed" if rules else "go on to be snapped; the workspace has no network yet"
    return [("Set aside", aside or "none"), ("The rest", f"{counts[Outcome.routed]:,} {rest}")]
