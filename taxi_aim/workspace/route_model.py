"""When the route model stays, when it is learned again, and from which files."""

import logging

from taxi_aim.errors import InputError
from taxi_aim.learning.amounts import ENOUGH_WITH_COORDINATES, FEWEST_FOR_SPEEDS
from taxi_aim.settings.file import SETTINGS_FILE, Settings
from taxi_aim.settings.pipeline import QualitySettings, RoutingSettings
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import PLACED_TRIPS, ROUTE_MODEL
from taxi_aim.store.summaries import BatchSummary, ModelSummary, Supply
from taxi_aim.workspace.files import by_seniority
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Sources

# A model that had fewer trips to choose from is learned again once they have grown so many times.
# All recounts together then cost less than counting half a million trips.
_LITTLE_EVIDENCE, _GROWTH = 100_000, 4
_HOW_TO_SWITCH = f'set weight = "learned" under [routing] in {SETTINGS_FILE}'

_log = logging.getLogger(__name__)


def choose_model(read: Plan, sources: Sources, *, again: bool = False) -> Plan:
    """Return the plan for the files to learn from. The published model is kept in it if it serves.

    `read` has every version of a file that was read. With `again`, no earlier model is kept.
    """
    batches = {key: BatchSummary.load(out) for key, out in read.outputs(PLACED_TRIPS).items()}
    sound = {key for key, batch in batches.items() if _may_count(batch, read.settings.quality)}
    versions = ((source.content, source.counted) for _, source in by_seniority(sources))
    chosen = {next((key for key in both if key in sound), None) for both in versions}
    plan = read.for_files(file for key, file in read.files.items() if key in chosen)
    if not again and (published := plan.last_published(ROUTE_MODEL)):
        then, now = (
            ModelSummary.load(published.output).supply,
            Supply.of(map(batches.__getitem__, plan.files)),
        )
        if reason := why_learn_again(then, now):
            _log.info("Learning the routes again, and recounting all trips: %s", reason)
        else:
            plan.keep(published)
    return plan


def why_learn_again(then: Supply, now: Supply) -> str | None:
    """Compare the trips that a model could choose from with today's. None means that it stays."""
    if _needs_zones(then) and then.by_zone and not _needs_zones(now):
        return f"{now.with_coordinates:,} trips now have coordinates, which say more than zones."
    before, after = _usable(then), _usable(now)
    if before < _LITTLE_EVIDENCE and after >= max(_GROWTH * before, FEWEST_FOR_SPEEDS):
        return f"the trips to learn from have grown from {before:,} to {after:,}."
    return None


def require_learned_routes(workspace: Workspace, settings: Settings) -> None:
    """Refuse to learn in a workspace that routes otherwise."""
    if (weight := settings.routing.weight) != "learned":
        raise InputError(
            f"The workspace {workspace.root} routes by {weight}, so there is nothing to learn. To"
            f" route as drivers do, {_HOW_TO_SWITCH}. That recounts all trips."
        )


def how_to_switch(routing: RoutingSettings) -> str | None:
    """Tell the user of a workspace from an earlier release of learned routes, until they choose."""
    if routing.weight == "learned" or "weight" in routing.model_fields_set:
        return None
    return (
        "This workspace began with shortest paths, and keeps them. Learned routes are closer to"
        f" what taxis drive: {_HOW_TO_SWITCH}, and run again. That recounts all trips."
    )


def _may_count(batch: BatchSummary, limits: QualitySettings) -> bool:
    """Foresee the gate's verdict on a file's rows. The gate itself must wait for the routes."""
    unreadable = batch.outcomes.get("unreadable", 0) / batch.own_rows
    return (
        unreadable <= limits.max_unreadable_share
        and batch.routed / batch.own_rows > limits.min_routed_share
    )


def _needs_zones(supply: Supply) -> bool:
    return supply.with_coordinates < ENOUGH_WITH_COORDINATES


def _usable(supply: Supply) -> int:
    return supply.with_coordinates + (supply.by_zone if _needs_zones(supply) else 0)
