"""A network in the store, and the fingerprints of its parts."""

from pathlib import Path

import numpy as np
import polars as pl
import xxhash

from taxi_aim.arrays import Flags
from taxi_aim.streets.network import Network
from taxi_aim.workspace.outputs import NetworkSummary


def save_network(folder: Path, network: Network, in_region: Flags) -> None:
    """Write ``nodes.parquet``, ``edges.parquet``, ``network_dropped.parquet`` and a summary."""
    nodes = network.nodes.with_columns(
        node_index=pl.int_range(pl.len(), dtype=pl.Int32), in_region=pl.Series(in_region)
    )
    edges = network.edges
    inner = region_edges(nodes, edges)
    nodes.write_parquet(folder / "nodes.parquet")
    edges.write_parquet(folder / "edges.parquet")
    dropped = pl.DataFrame(
        list(network.dropped.items()), {"reason": pl.String, "dropped": pl.Int64}, orient="row"
    )
    dropped.write_parquet(folder / "network_dropped.parquet")
    size = int(in_region.sum())
    parts = {
        "places": nodes.select("node_id", "lat", "lon", "snappable"),
        "binary": edges.select("source", "target"),
        "length": edges.select("source", "target", "length_m"),
        "time": edges.select("source", "target", "travel_time_s"),
        "region_binary": inner.select("source", "target"),
        "region_length": inner.select("source", "target", "length_m"),
    }
    NetworkSummary(
        nodes=len(nodes),
        edges=len(edges),
        region_nodes=size,
        dropped=network.dropped,
        notes=list(network.notes),
        fingerprints={name: _fingerprint(frame) for name, frame in parts.items()},
    ).save(folder)


def load_network(folder: Path) -> Network:
    """A stored network; its nodes also have ``node_index`` and ``in_region``."""
    summary = NetworkSummary.load(folder)
    return Network(
        pl.read_parquet(folder / "nodes.parquet", glob=False),
        pl.read_parquet(folder / "edges.parquet", glob=False),
        summary.dropped,
        tuple(summary.notes),
    )


def region_edges(nodes: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    """The edges within the region, with ``source`` and ``target`` counted within it."""
    inside = nodes["in_region"].to_numpy()
    index = np.cumsum(inside) - 1
    source, target = edges["source"].to_numpy(), edges["target"].to_numpy()
    renumbered = edges.with_columns(source=index[source], target=index[target])
    return renumbered.filter(inside[source] & inside[target])


def _fingerprint(frame: pl.DataFrame) -> str:
    # Of plain values, which no version of Polars or Parquet can change.
    digest = xxhash.xxh3_128()
    for column in frame:
        if column.dtype.is_float():
            digest.update(column.fill_null(-1).to_numpy().astype("<f8").tobytes())
        else:
            digest.update(ascii(column.to_list()).encode())
    return digest.hexdigest()
