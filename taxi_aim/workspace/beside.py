"""Which work a run does beside the reading and routing of its trips."""

from taxi_aim.machine import memory_bytes
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import COUNTS, DECOMPOSITIONS, NETWORK, TRIPS
from taxi_aim.store.summaries import NetworkSummary

_TRIPS_BYTES = 2.5e9  # what the work on the trips takes at most
_DENSE_BYTES_A_PAIR, _TILES_BYTES_A_NODE = 40, 10_000


def can_decompose_beside(plan: Plan) -> bool:
    """Tell whether there are trips to read, and memory for them and the transform at once.

    With no trips to read, the transform is better off with all cores.
    """
    nodes = NetworkSummary.load(plan.output(NETWORK)).region_nodes
    is_dense = bool(plan.jobs(DECOMPOSITIONS))
    return bool(plan.missing(TRIPS)) and fits_beside(nodes, memory_bytes(), is_dense=is_dense)


def fits_beside(nodes: int, memory: float, *, is_dense: bool) -> bool:
    """Tell whether so many bytes of memory hold the trips' work and a region's transform."""
    needed = _DENSE_BYTES_A_PAIR * nodes**2 if is_dense else _TILES_BYTES_A_NODE * nodes
    return needed + _TRIPS_BYTES <= memory


def unrouted(plan: Plan) -> Plan:
    """Return the plan for those of its files that are still to be routed."""
    return plan.for_files(plan.files[job.subjects["file"]] for job in plan.missing(COUNTS))
