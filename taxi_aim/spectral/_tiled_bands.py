"""Bands of a graph of any size, found tile by tile."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from taxi_aim.errors import InputError
from taxi_aim.spectral._band_set import BandSet
from taxi_aim.spectral._labels import NodeIds, loaded_ids, node_ids_of, saved_ids
from taxi_aim.spectral._matrix import adjacency
from taxi_aim.spectral._signals import as_positions, multiply
from taxi_aim.spectral._storage import read_folder, write_folder
from taxi_aim.spectral._tiles import cut_tiles
from taxi_aim.spectral._types import Array, Floats, Graph, Indices

_KIND = "tiled-bands"
_SAVED = ("dimensions", "conditions", "tile_of", "_sizes", "_nodes", "_vectors", "_duals")


class _Solved(NamedTuple):
    """A tile. Its vectors cover its interior, and their duals all its nodes."""

    nodes: Indices
    interior: Indices
    rows: slice  # of the coefficients of all tiles
    vectors: Array
    duals: Array


@dataclass(frozen=True, eq=False, repr=False)
class TiledBands(BandSet):
    """The smooth bands of each tile of a graph. Made by ``find_tiled_bands``.

    A band's projection is zero outside its tile's interior. Band 0 is the rest of a signal: what
    none of the other bands holds.

    Attributes:
        dimensions: The dimension of each band in its tile. Band 0 has what they leave of N.
        conditions: ‖P‖_F / √dimension of each band's projector in its tile; NaN for band 0.
        tile_of: The tile of each band; -1 for band 0.
        node_ids: The label of each node, if the graph had labels.

    """

    dimensions: Indices
    conditions: Floats
    tile_of: Indices
    _sizes: Indices  # for each tile: its nodes, those of its interior, and its vectors
    _nodes: Indices
    _vectors: Array
    _duals: Array
    node_ids: NodeIds = None

    _zero_is_rest = True

    def __repr__(self) -> str:
        return f"<TiledBands: {len(self)} bands in {len(self._sizes)} tiles>"

    @property
    def n_nodes(self) -> int:
        """N."""
        return int(self._sizes[:, 1].sum())

    def save(self, folder: str | PathLike[str]) -> None:
        """Write plain ``.npy`` and JSON files for ``load_tiled_bands``."""
        arrays = {name.lstrip("_"): getattr(self, name) for name in _SAVED}
        write_folder(folder, _KIND, saved_ids(self.node_ids), arrays)

    def _coefficients(self, s: Array) -> Array:
        return np.concatenate([multiply(tile.duals, s[tile.nodes]) for tile in self._tiles])

    def _energy(self, s: Array, coefficients: Array) -> Floats:
        weights = [multiply(tile.vectors, s[tile.interior].conj()) for tile in self._tiles]
        energy = np.zeros((len(self), *s.shape[1:]))
        if len(self) > 1:
            terms = (np.concatenate(weights) * coefficients).real
            energy[1:] = np.add.reduceat(terms, self._first_rows[:-1])
        energy[0] = np.sum(np.abs(s) ** 2, axis=0) - energy.sum(axis=0)
        return energy

    def _project(self, s: Array, coefficients: Array, band: int) -> tuple[Indices | slice, Array]:
        if band == 0:
            rest = s.astype(coefficients.dtype)
            for tile in self._tiles:
                rest[tile.interior] -= multiply(tile.vectors.T, coefficients[tile.rows])
            return slice(None), rest
        tile, (start, stop) = self._tiles[self.tile_of[band]], self._first_rows[band - 1 : band + 1]
        vectors = tile.vectors[start - tile.rows.start : stop - tile.rows.start]
        return tile.interior, multiply(vectors.T, coefficients[start:stop])

    @cached_property
    def _first_rows(self) -> Indices:
        return np.append(0, np.cumsum(self.dimensions[1:]))

    @cached_property
    def _tiles(self) -> list[_Solved]:
        size, inside, count = self._sizes.T
        pieces = zip(
            _split(self._nodes, size),
            _split(self._vectors, count * inside),
            _split(self._duals, count * size),
            np.cumsum(count).tolist(),
            self._sizes.tolist(),
            strict=True,
        )
        return [
            _Solved(nodes, nodes[:m], slice(stop - k, stop), V.reshape(k, m), W.reshape(k, n))
            for nodes, V, W, stop, (n, m, k) in pieces
        ]


def find_tiled_bands(
    A: Graph, xy_m: ArrayLike, *, weight: str | None = None, tile_nodes: int = 2000
) -> TiledBands:
    """Find the smooth bands of a large sparse graph, in time and memory that grow as its nodes do.

    Args:
        A: A matrix, a pandas frame or a graph object.
        xy_m: The position of each node, of shape (N, 2). Edges should mostly join near nodes.
        weight: The edge attribute that holds a graph object's weights.
        tile_nodes: The most nodes in a tile's interior. Larger tiles are closer to the dense
            result, and take longer.

    """
    from taxi_aim.spectral._smooth import smooth_bands

    matrix, node_ids = adjacency(A, weight=weight), node_ids_of(A)
    xy = as_positions(xy_m, matrix.shape[0], node_ids)
    if tile_nodes < 1:
        raise InputError(f"A tile needs at least one node, so tile_nodes cannot be {tile_nodes}.")
    tiles = cut_tiles(matrix, xy, tile_nodes)
    vectors, duals, dimensions, conditions, held = [], [], [], [], 0.0
    for nodes, interior in tiles:
        found = smooth_bands(matrix[nodes][:, nodes])
        vectors.append(found.vectors[:, :interior].flatten())
        duals.append(found.duals.ravel())
        dimensions.append(np.bincount(found.band))
        conditions.append(found.conditions)
        held += np.sum(found.vectors[:, :interior] * found.duals[:, :interior]).real
    counts = [int(each.sum()) for each in dimensions]
    return TiledBands(
        np.concatenate([[max(round(len(xy) - held), 0)], *dimensions]),
        np.concatenate([[np.nan], *conditions]),
        np.append(-1, np.repeat(np.arange(len(tiles)), list(map(len, dimensions)))),
        np.array([(len(t.nodes), t.interior, k) for t, k in zip(tiles, counts, strict=True)]),
        np.concatenate([tile.nodes for tile in tiles]),
        np.concatenate(vectors),
        np.concatenate(duals),
        node_ids,
    )


def load_tiled_bands(folder: str | PathLike[str]) -> TiledBands:
    """Saved tiled bands, mapped from disk."""
    facts, arrays = read_folder(folder, _KIND)
    return TiledBands(
        **{name: arrays[name.lstrip("_")] for name in _SAVED}, node_ids=loaded_ids(facts)
    )


def _split(values: Array, lengths: Indices) -> list[Array]:
    return np.split(values, np.cumsum(lengths)[:-1])
