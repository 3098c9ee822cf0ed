"""The edges of the part of a network that is analysed."""

import numpy as np
import polars as pl


def region_edges(nodes: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    """Return the edges between nodes that are ``in_region``, their ends numbered within it."""
    inside = nodes["in_region"].to_numpy()
    index = np.cumsum(inside) - 1
    source, target = edges["source"].to_numpy(), edges["target"].to_numpy()
    renumbered = edges.with_columns(source=index[source], target=index[target])
    return renumbered.filter(inside[source] & inside[target])
