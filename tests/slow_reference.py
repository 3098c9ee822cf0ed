"""The counting rules in their most obvious form: one path query a trip, exact fractions."""

import heapq
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate

import igraph
import numpy as np


def nearest_node(lat, lon, node_lat, node_lon, radius_m=200):
    """By the haversine formula, over all nodes; -1 if none is near enough."""
    lat, lon, node_lat, node_lon = map(np.radians, (lat, lon, node_lat, node_lon))
    half = (
        np.sin((node_lat - lat) / 2) ** 2
        + np.cos(lat) * np.cos(node_lat) * np.sin((node_lon - lon) / 2) ** 2
    )
    metres = 2 * 6_371_009 * np.arcsin(np.sqrt(half))
    return int(metres.argmin()) if metres.min() <= radius_m else -1


def count_slowly(ends, lengths_m, trips):
    """Counts by (hour, node) and (hour, edge) of (origin, destination, pickup_s, duration_s)."""
    graph = igraph.Graph(ends, directed=True)
    paths = [
        graph.get_shortest_path(*trip[:2], weights=lengths_m, output="epath") for trip in trips
    ]
    return count_along(ends, trips, paths, lambda edge, _: lengths_m[edge])


def count_along(ends, trips, paths, weight):
    """The same for given paths, along which time passes by ``weight(edge, pickup_s)``."""
    at_nodes, on_edges = Counter(), Counter()
    for (origin, _, pickup_s, duration_s), edges in zip(trips, paths, strict=True):
        if edges is None:
            continue
        so_far = [0, *accumulate(Fraction(weight(edge, pickup_s)) for edge in edges)]
        hours = [
            (pickup_s + duration_s * each / (so_far[-1] or Fraction(1))) // 3600 for each in so_far
        ]
        at_nodes.update(zip(hours, [origin, *(ends[edge][1] for edge in edges)], strict=True))
        on_edges.update(zip(hours, edges, strict=False))
    return at_nodes, on_edges


def paths_with_turns(ends, costs, turn_costs, trips):
    """Each trip's cheapest list of edges, or None. A turn that has no cost given is banned."""
    leaving = defaultdict(list)
    for edge, (source, _) in enumerate(ends):
        leaving[source].append(edge)

    def search(origin, destination):
        queue, done = sorted((costs[edge], [edge]) for edge in leaving[origin]), set()
        while queue:
            cost, path = heapq.heappop(queue)
            last = path[-1]
            if last in done or cost == float("inf"):
                continue
            if ends[last][1] == destination:
                return path
            done.add(last)
            for edge in leaving[ends[last][1]]:
                if edge not in done and (last, edge) in turn_costs:
                    heapq.heappush(
                        queue, (cost + turn_costs[last, edge] + costs[edge], [*path, edge])
                    )
        return None

    return [[] if trip[0] == trip[1] else search(*trip[:2]) for trip in trips]
