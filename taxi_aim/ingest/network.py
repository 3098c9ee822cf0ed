"""A network in the store, and the fingerprints of its parts."""

import numpy as np
import polars as pl
import xxhash

from taxi_aim.arrays import Flags
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import NetworkSummary
from taxi_aim.streets.account import Account
from taxi_aim.streets.network import Network
from taxi_aim.streets.region_edges import region_edges
from taxi_aim.streets.zones import Zones, zones_of_nodes


def save_network(output: Output, network: Network, in_region: Flags) -> None:
    """Write the network's tables, and a summary with the parts that later stages read."""
    nodes = network.nodes.with_columns(
        node_index=pl.int_range(pl.len(), dtype=pl.Int32), in_region=pl.Series(in_region)
    )
    edges = network.edges
    inner = region_edges(nodes, edges)
    nodes.write_parquet(output.table("nodes"))
    edges.write_parquet(output.table("edges"))
    network.banned_turns.write_parquet(output.table("banned_turns"))
    dropped = pl.DataFrame(
        list(network.dropped.items()), {"reason": pl.String, "dropped": pl.Int64}, orient="row"
    )
    dropped.write_parquet(output.table("network_dropped"))
    parts = {
        "places": nodes.select("node_id", "lat", "lon", "snappable"),
        "length": edges.select("source", "target", "length_m"),
        "time": edges.select("source", "target", "travel_time_s"),
        "region": nodes.select("in_region"),
        "region_binary": inner.select("source", "target"),
        "region_length": inner.select("source", "target", "length_m"),
    }
    NetworkSummary(
        nodes=len(nodes),
        edges=len(edges),
        region_nodes=int(np.count_nonzero(in_region)),
        dropped=network.dropped,
        notes=list(network.notes),
        timezone=network.timezone,
        warnings=network.account.warnings,
        fingerprints={name: _fingerprint(frame) for name, frame in parts.items()},
    ).save(output)


def save_node_zones(output: Output, network: Network, zones: Zones) -> None:
    """Write the table of zones, and a file with the zone of each node."""
    table, positions = zones.frame(), zones_of_nodes(network, zones)
    nodes = np.bincount(positions.drop_nulls().to_numpy(), minlength=len(table))
    table.with_columns(nodes=nodes).rename({"wkb": "geometry"}).write_parquet(output.table("zones"))
    placed = network.nodes.select("node_index", table["zone_id"].gather(positions))
    placed.write_parquet(output["nodes"])


def load_network(output: Output) -> Network:
    """Read a stored network. Its nodes also have ``node_index`` and ``in_region``."""
    summary = NetworkSummary.load(output)
    tables = {
        name: pl.read_parquet(output.table(name), glob=False, hive_partitioning=False)
        for name in ("nodes", "edges", "banned_turns")
        # A network of an earlier revision has no table of banned turns.
        if name != "banned_turns" or output.table(name).exists()
    }
    account = Account(notes=summary.notes, warnings=summary.warnings)
    return Network(**tables, dropped=summary.dropped, account=account)


def load_nodes(output: Output) -> pl.DataFrame:
    """Read only the nodes of a stored network."""
    return pl.read_parquet(output.table("nodes"), glob=False, hive_partitioning=False)


def _fingerprint(frame: pl.DataFrame) -> str:
    # The values are hashed, not the file, so that a new Polars or Parquet changes no key.
    digest = xxhash.xxh3_128()
    for column in frame:
        if column.dtype.is_float():
            digest.update(column.fill_null(-1).to_numpy().astype("<f8").tobytes())
        else:
            digest.update(ascii(column.to_list()).encode())
    return digest.hexdigest()
