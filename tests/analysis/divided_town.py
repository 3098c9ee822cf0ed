"""A small workspace with a divided avenue, zones with text ids, shortest paths and a factor."""

import json

import polars as pl
import pytest
from filelock import FileLock

from tests.commands import BY_LENGTH
from tests.town import CITY, town_trips, write_trips, write_zones

FACTOR = 10
SOUTHBOUND = 1000  # is added to the ids of 1st Avenue, which are 0 to 15, for its second side


@pytest.fixture(scope="session")
def divided_workspace(build_once, common_folder):
    inputs = common_folder / "divided-inputs"
    with FileLock(common_folder / "divided-inputs.lock"):
        if not inputs.exists():
            write_inputs(inputs)
    return build_once(
        "divided",
        *("run", inputs / "trips", "--streets", inputs / "streets"),
        *("--zones", inputs / "zones.geojson"),
        settings=f"{BY_LENGTH}[volumes]\nscale_factor = {FACTOR}\n",
    )


def write_inputs(folder):
    (folder / "streets").mkdir(parents=True)
    nodes, edges = CITY.tables()
    side = nodes.head(CITY.streets).with_columns(
        pl.col("node_id") + SOUTHBOUND, pl.col("lon") - 2e-4
    )
    is_south = (pl.col("name") == "1st Avenue") & (pl.col("from_node") > pl.col("to_node"))
    ends = pl.col("from_node", "to_node")
    moved = edges.with_columns(pl.when(is_south).then(ends + SOUTHBOUND).otherwise(ends))
    streets = edges.filter(pl.col("name").str.ends_with("Street"))
    names = {node: name for *pair, name, _ in streets.rows() for node in pair}
    median = [
        (*pair, names.get(node), 17.0)
        for node in range(CITY.streets)
        for pair in ((node, node + SOUTHBOUND), (node + SOUTHBOUND, node))
    ]
    pl.concat([nodes, side]).write_csv(folder / "streets/nodes.csv")
    moved.vstack(pl.DataFrame(median, edges.schema, orient="row")).write_csv(
        folder / "streets/edges.csv"
    )
    zones = json.loads(write_zones(folder / "zones.geojson").read_text())
    for feature, name in zip(zones["features"], ("South End", "O'Neill Park"), strict=True):
        feature["properties"] = {"zone_id": name[:2].upper(), "zone": name, "borough": "Old Town"}
    (folder / "zones.geojson").write_text(json.dumps(zones))
    write_trips(folder / "trips/march.csv", town_trips(3))
