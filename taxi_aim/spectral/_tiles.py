"""Cutting a graph into tiles that overlap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taxi_aim.spectral._types import Floats, Indices, Sparse

_MARGIN = 0.5  # the nodes around a tile's interior, as a share of those in it


class Tile(NamedTuple):
    """The first `interior` of its `nodes` are in no other tile's interior."""

    nodes: Indices
    interior: int


def cut_tiles(A: Sparse, xy: Floats, most: int) -> list[Tile]:
    """Cut the map into interiors of equal size and at most `most` nodes, and add their margins."""
    neighbours = (abs(A) + abs(A.T)).tocsr()
    interiors = _halves(xy, np.arange(len(xy)), -(-len(xy) // most))
    return [Tile(_with_margin(neighbours, inside), len(inside)) for inside in interiors]


def _halves(xy: Floats, nodes: Indices, pieces: int) -> Iterator[Indices]:
    """Cut across the longest direction, which keeps the cuts short."""
    if pieces == 1:
        yield np.sort(nodes)
        return
    points = xy[nodes] - xy[nodes].mean(axis=0)
    (xx, xy_), (_, yy) = points.T @ points
    angle = np.arctan2(2 * xy_, xx - yy) / 2
    ordered = nodes[np.argsort(points @ [np.cos(angle), np.sin(angle)], kind="stable")]
    first = pieces // 2
    cut = len(nodes) * first // pieces
    yield from _halves(xy, ordered[:cut], first)
    yield from _halves(xy, ordered[cut:], pieces - first)


def _with_margin(neighbours: Sparse, inside: Indices) -> Indices:
    """Add the nodes that are fewest edges away, whichever way the edges run."""
    nodes, ring, size = inside, inside, round(len(inside) * (1 + _MARGIN))
    while len(ring) and len(nodes) < size:
        ring = np.setdiff1d(neighbours[ring].indices, nodes)[: size - len(nodes)]
        nodes = np.concatenate([nodes, ring])
    return nodes
