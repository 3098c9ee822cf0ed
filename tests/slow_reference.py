"""The counting rules in their most obvious form: one path query a trip, exact fractions."""

from collections import Counter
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
    at_nodes, on_edges = Counter(), Counter()
    for origin, destination, pickup_s, duration_s in trips:
        edges = graph.get_shortest_path(origin, destination, weights=lengths_m, output="epath")
        so_far = [0, *accumulate(Fraction(lengths_m[edge]) for edge in edges)]
        hours = [
            (pickup_s + duration_s * each / (so_far[-1] or Fraction(1))) // 3600 for each in so_far
        ]
        at_nodes.update(zip(hours, [origin, *(ends[edge][1] for edge in edges)], strict=True))
        on_edges.update(zip(hours, edges, strict=False))
    return at_nodes, on_edges
