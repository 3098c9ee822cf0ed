"""A generated street network in the place of New York."""

from pathlib import Path

import polars as pl

from taxi_aim.demo.city import City

_AVENUES, _STREETS, _EDGES = 186, 451, 223_966


def write_new_york(folder: Path, share: float = 1) -> Path:
    """The demo's kind of grid, with streets made two-way until it has the paper's edges.

    Its nearly 80,000 nodes cover Manhattan and both airports, with blocks of about Manhattan's
    area. With a `share` of those nodes it covers the same ground in larger blocks.
    """
    scale = share**0.5
    size = round(_AVENUES * scale), round(_STREETS * scale)
    nodes, edges = City(*size, origin=(40.62, -74.11), gaps_m=(160 / scale, 80 / scale)).tables()
    back = edges.select(from_node="to_node", to_node="from_node", name="name", length_m="length_m")
    back = back.join(edges, ["from_node", "to_node"], "anti").sort(
        pl.col("name").hash(0), "from_node"
    )
    folder.mkdir(exist_ok=True)
    nodes.write_csv(folder / "nodes.csv")
    pl.concat([edges, back.head(round(share * _EDGES) - len(edges))]).write_csv(
        folder / "edges.csv"
    )
    return folder
