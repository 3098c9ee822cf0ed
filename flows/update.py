"""The way from the known files to a published warehouse, which every flow ends in.

trips ─── ingest ──┬─ learn ─ route ─ quality gate ─ counts ─┬─ signals ─ hotspots ─┬─ publish
streets ─ network ─┴─ decomposition ─────────────────────────┴─ alerts ─────────────┘
"""

import logging

from prefect.runtime import flow_run

from flows.announce import announce_alerts
from flows.crew import Crew
from tasks.publish import publish_data_docs, publish_report, publish_tables
from tasks.routing import grow_trees, missing_trees
from taxi_aim.store.stages import (
    ALERTS,
    COVERAGE,
    DAILY_SUMS,
    DECOMPOSITIONS,
    NETWORK_CHECKS,
    OVERLAPS,
    PLACED_TRIPS,
    RANDOM_TRIPS,
    RESULT_CHECKS,
    ROUTE_CHECKS,
    SIGNALS,
    STAGES,
    STARTING_COSTS,
    SUMS,
    TILES,
    TREES,
    TRIP_CHECKS,
    TRIP_ENDS,
    TRIPS,
)
from taxi_aim.warehouse.commit import Commit
from taxi_aim.warehouse.publication import Publication
from taxi_aim.workspace import gate
from taxi_aim.workspace.batches import list_batches, select_batches
from taxi_aim.workspace.beside import can_decompose_beside, unrouted
from taxi_aim.workspace.request import Request
from taxi_aim.workspace.route_model import choose_model, how_to_switch
from taxi_aim.workspace.sources import after_gate, after_reading
from taxi_aim.workspace.state import RunOutcome

_log = logging.getLogger("taxi_aim.flows")


def update_warehouse(request: Request, crew: Crew) -> RunOutcome:
    """Make whatever is missing, and publish if that changes anything."""
    workspace, plan, known = request.workspace, request.plan, request.state.sources

    # streets ─ network
    crew.make(plan, NETWORK_CHECKS)
    gate.require_sound_network(plan)
    crew.make(plan, STARTING_COSTS, *TRIPS.reads)
    if not plan.job(STARTING_COSTS):
        if advice := how_to_switch(plan.settings.routing):
            _log.info("%s", advice)
        # These routes need no trips, so a mistake in them is found before any file is read.
        crew.make(plan.for_files([]), TREES)

    # trip files ─ ingest, and beside all that follows the decomposition
    gate.require_files_at_hand(plan, known)
    decomposed = crew.begin(plan, DECOMPOSITIONS, TILES, now=can_decompose_beside(plan))
    sources = after_reading(known, crew.attempt(plan, TRIPS), request.rules)
    read = plan.for_files_with(TRIPS)
    crew.make(read, PLACED_TRIPS)

    # learn
    teachers = choose_model(read, sources, again=request.learn_again)
    crew.make(teachers, ROUTE_CHECKS, TREES)
    gate.require_sound_routes(teachers)

    # route ─ quality gate ─ hourly counts
    if blocks := missing_trees(read):
        crew.step(grow_trees, read.output(TREES).folder, blocks, crew.threads, adds_to=TREES)
    ends_counted = crew.begin(unrouted(read), TRIP_ENDS)
    crew.make(read, TRIP_CHECKS)
    batches = list_batches(read)
    sources = after_gate(sources, batches, request.named)
    gate.require_trips(known, sources, batches)
    selection = select_batches(sources, batches)
    counted = plan.for_files(selection.among(read.files))

    # signals ─ hotspots, and beside them the alerts; then every other stage that is declared
    crew.make(counted, COVERAGE)
    ends_counted()
    alerts_found = crew.begin(counted, ALERTS)
    crew.make(counted, RANDOM_TRIPS, SUMS, DAILY_SUMS)
    decomposed()
    crew.make(counted, SIGNALS)
    gate.require_hours(counted, request.new_signal)
    crew.make(counted, RESULT_CHECKS, OVERLAPS)
    alerts_found()
    crew.make(counted, *STAGES)
    gate.require_sound_results(counted)

    # publish ─ report ─ announce
    request.remember(sources)
    publication = Publication(counted, read, sources, selection)
    commit = Commit(workspace, request.state, publication)
    if commit.is_needed():
        _log.info("Publishing")
        with commit.publishing(str(flow_run.id)) as runs:
            crew.step(publish_tables, workspace.warehouse, publication, runs)
            crew.step(publish_data_docs, workspace.data_docs, publication)
            crew.step(publish_report, workspace)
    outcome = commit.finish()
    outcome.new_alerts = announce_alerts(workspace, counted, published=outcome.published)
    return outcome
