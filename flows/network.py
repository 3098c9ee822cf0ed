"""The stages that depend on the street network alone."""

import logging

from flows.session import Session
from tasks.network import decompose_network, index_nodes, index_zones, prepare_routing, read_streets
from tasks.output import ensure
from tasks.quality import check_network
from taxi_aim.errors import InputError, QualityError
from taxi_aim.workspace.inputs import fingerprint_inputs, region_file
from taxi_aim.workspace.outputs import NetworkSummary, Verdict
from taxi_aim.workspace.plan import Plan

_log = logging.getLogger("taxi_aim.flows")


def prepare_network(session: Session) -> Plan:
    """Read and check the streets, and index them for snapping and routing."""
    workspace, settings = session.workspace, session.settings
    inputs, streets = settings.inputs, str(settings.inputs.streets)
    plan = Plan(workspace, settings, fingerprint_inputs(workspace, settings, session.state))
    zones = workspace.path_of(inputs.zones) if inputs.zones else None
    if not plan.network.exists():
        session.validator.start()
        region = region_file(workspace, inputs.region) or inputs.region
        read_streets(
            plan.network,
            workspace.path_of(streets),
            zones,
            region and str(region),
            settings.streets,
        )
        _report(NetworkSummary.load(plan.network))
    verdict = ensure(
        check_network,
        plan.verdict("network", plan.network),
        session.validator,
        streets,
        plan.network,
    )
    if failures := Verdict.load(verdict).failures(hard=True):
        raise QualityError(f"{streets}: {' '.join(failures)}")
    if not plan.decomposition("aim").exists():
        _refuse_if_too_large(streets, NetworkSummary.load(plan.network))
    ensure(prepare_routing, plan.trees, plan.network, settings.routing.weight, streets)
    ensure(index_nodes, plan.grid, plan.network, settings.cleaning.snap_radius_m)
    if plan.zone_nodes and zones:
        ensure(index_zones, plan.zone_nodes, plan.network, zones, settings.zones, settings.reading)
    return plan


def decompose_region(plan: Plan) -> None:
    """Compute the transforms that are not kept yet."""
    for method, output in plan.decompositions.items():
        ensure(decompose_network, output, plan.network, method, plan.settings.spectral.weighting)


def _refuse_if_too_large(streets: str, network: NetworkSummary) -> None:
    """Say so now, not after all the trips have been routed."""
    from taxi_aim.spectral import check_size

    try:
        check_size(network.region_nodes)
    except InputError as error:
        raise InputError(f"{streets}: {error}") from error


def _report(network: NetworkSummary) -> None:
    dropped = ", ".join(f"{count:,} {reason}" for reason, count in network.dropped.items())
    region = f", {network.region_nodes:,} nodes in the region" * (
        network.region_nodes < network.nodes
    )
    _log.info(
        "Network: %s nodes, %s edges%s. Dropped: %s",
        f"{network.nodes:,}",
        f"{network.edges:,}",
        region,
        dropped or "nothing",
    )
