"""What it costs to count stored trips on other streets, against reading their files again."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.validation.page import markdown_table
from benchmarks.validation.routes import RealTrips
from benchmarks.validation.variants import grid_of, position
from taxi_aim.routing.graph import graph_of
from taxi_aim.routing.snap import snap
from taxi_aim.routing.trees import Trees
from taxi_aim.settings.reading import StreetSettings
from taxi_aim.streets.network import Network
from taxi_aim.streets.read import read_network

_ENDS = ("pickup", "dropoff")


def editions_table(first: RealTrips, rows: pl.DataFrame, data: Path) -> str:
    """Compare both ways on three networks. `rows` is the whole sample, snapped or not."""
    main = data / "streets/manhattan"
    with TemporaryDirectory(prefix="taxi-aim-") as scratch:
        closed = Path(scratch, "closed")
        closed.mkdir()
        (closed / "nodes.csv").write_bytes((main / "nodes.csv").read_bytes())
        edges = pl.read_csv(main / "edges.csv", infer_schema=False)
        edges.sample(fraction=0.98, seed=0).write_csv(closed / "edges.csv")
        editions = {
            "The same, with 2% of its edges closed": closed,
            "Another edition of Manhattan": data / "streets/manhattan_mit",
            "A network that reaches beyond Manhattan": data / "streets/new_york",
        }
        lines = []
        for number, (name, path) in enumerate(editions.items()):
            (folder := Path(scratch, str(number))).mkdir()
            network = read_network(path, StreetSettings())
            lines.append((name, f"{len(network.nodes):,}", *_compare(first, rows, network, folder)))
    headings = (
        "New streets",
        "Nodes",
        "Not recounted",
        "Both ends as if read again",
        "Correlation over nodes",
        "Absolute error / all counts",
    )
    return markdown_table(headings, lines)


def _compare(first: RealTrips, rows: pl.DataFrame, network: Network, folder: Path) -> list[str]:
    grid = grid_of(network)
    read = np.array([snap(grid, *position(rows, end)) for end in _ENDS])
    stored = np.array([snap(first.grid, *position(rows, end)) for end in _ENDS])
    landing = snap(grid, first.grid.places[:, 0].copy(), first.grid.places[:, 1].copy())
    moved = np.where(stored >= 0, landing[stored], -1)
    countable = (read >= 0).all(axis=0)
    both = countable & (moved >= 0).all(axis=0)
    new = RealTrips(rows, network, grid, Trees.create(folder, graph_of(network, by_time=False)))
    true, carried = new.node_counts(*read[:, both]), new.node_counts(*moved[:, both])
    return [
        f"{1 - both.sum() / countable.sum():.2%}",
        f"{(read == moved).all(axis=0)[both].mean():.1%}",
        f"{np.corrcoef(true, carried)[0, 1]:.4f}",
        f"{np.abs(carried - true).sum() / true.sum():.1%}",
    ]
