"""The limit on the dense step."""

from taxi_aim.cgroups import container_limits
from taxi_aim.errors import InputError

MAX_NODES = 12_000
_DENSE_COPIES = 6  # N × N arrays of doubles alive at the peak
_LEAST_DENSE_COPIES = 4.5  # the lowest peak that was measured, on 10,000 nodes of streets


def check_size(n_nodes: int, *, max_nodes: int = MAX_NODES) -> None:
    """Raise ``InputError`` if a graph of this many nodes is too large for the dense step.

    It is if it has more than ``max_nodes``, or cannot fit into the memory limit of a container.
    """
    if n_nodes > max_nodes:
        gigabytes = _DENSE_COPIES * 8 * n_nodes**2 / 1e9
        raise InputError(
            f"The graph has {n_nodes:,} nodes, and the dense step of the transform takes at most "
            f"{max_nodes:,}: it would need about {gigabytes:,.1f} GB of memory. Use a part of the "
            "graph (--region for a street network, --giant for a graph file), or raise max_nodes "
            "in Python on a machine that has the memory. find_tiled_bands has no limit."
        )
    needed, allowed = _LEAST_DENSE_COPIES * 8 * n_nodes**2, container_limits().memory_bytes
    if needed > allowed:
        raise InputError(
            f"The graph has {n_nodes:,} nodes, so the dense step of the transform needs at least "
            f"{needed / 1e9:,.1f} GB of memory, and this container allows {allowed / 1e9:,.1f} GB. "
            "Raise its limit, use a part of the graph, or work in tiles: set "
            f"spectral.max_dense_nodes below {n_nodes} for a run, or call find_tiled_bands."
        )
