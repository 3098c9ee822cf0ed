"""How a street file is read, without running."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from taxi_aim.formats.writing import as_spreadsheet_text
from taxi_aim.ingest.preview import Facts, Rows
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.network import Network
from taxi_aim.streets.read import read_network

_MOST_NAMED = 8


@dataclass(frozen=True)
class StreetPreview:
    """Reads a street network as a run would."""

    settings: StreetSettings

    def rows(self, path: Path) -> list[Rows]:
        """Return the edges that are kept."""
        network = read_network(path, self.settings)
        edges = _with_one_way(network).select(
            *("from_node", "to_node", "one_way"),
            pl.col("length_m", "travel_time_s").round(3),
            *("name", "road_class", "source_id"),
        )
        header, text = ",".join(edges.columns) + "\n", as_spreadsheet_text(edges)
        notes = (*network.notes, *network.account.warnings)
        return [Rows(str(path), notes, header, iter([text.write_csv(include_header=False)]))]

    def facts(self, path: Path) -> list[Facts]:
        """Return what is kept, what is dropped and what is one-way."""
        network = read_network(path, self.settings)
        account, nodes, edges = network.account, network.nodes, _with_one_way(network)
        one_way = int(edges["one_way"].sum())
        two_way, length_km = (len(edges) - one_way) // 2, edges["length_m"].sum() / 1000
        west, south = nodes.select(pl.min("lon", "lat")).row(0)
        east, north = nodes.select(pl.max("lon", "lat")).row(0)
        width = max(map(len, account.columns), default=0)
        closed = sorted(account.closed.items(), key=lambda pair: (-pair[1], pair[0]))
        lists = {
            "Form": [f"streets in {account.form}"],
            "Columns": [f"{field:<{width}}  <- {name}" for field, name in account.columns.items()],
            "Kept": [f"{len(nodes):,} nodes and {len(edges):,} edges, {length_km:,.1f} km"],
            "One-way": [f"{one_way:,} edges; the others make {two_way:,} two-way streets"],
            "Turns": [f"{len(network.banned_turns):,} banned"] * bool(len(network.banned_turns)),
            "Dropped": [f"{n:,} {reason}" for reason, n in network.dropped.items()] or ["nothing"],
            "Closed": [f"{count:,} {reason}" for reason, count in closed[:_MOST_NAMED]],
            "Extent": [f"{west:.4f},{south:.4f},{east:.4f},{north:.4f} (west,south,east,north)"],
            "Time zone": [network.timezone],
        }
        facts = [
            (label * (not at), fact)
            for label, each in lists.items()
            for at, fact in enumerate(each)
        ]
        facts += [("Note", note) for note in network.notes]
        return [Facts(str(path), facts + [("Warning", each) for each in account.warnings])]


def _with_one_way(network: Network) -> pl.DataFrame:
    back = network.edges.select(source="target", target="source", one_way=False)
    joined = network.edges.join(back, on=["source", "target"], how="left", maintain_order="left")
    return joined.with_columns(pl.col("one_way").fill_null(value=True))
