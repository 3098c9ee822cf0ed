"""A small workspace with text ids, hostile and missing names, a region and trips of no duration."""

from datetime import datetime

import polars as pl
import pytest
from filelock import FileLock

from tests.town import CITY, town_trips, write_trips

MARKUP = "</script><script>window.broken=1</script><img src=x onerror=window.broken=1>"
FORMULA = '=HYPERLINK("x","Ünïcode 街")'
SIGNAL = "<script>街$x$"


@pytest.fixture(scope="session")
def odd_workspace(build_once, common_folder):
    inputs = common_folder / "odd-inputs"
    nodes, edges = CITY.tables()
    with FileLock(common_folder / "odd-inputs.lock"):
        if not inputs.exists():
            write_inputs(inputs, nodes, edges)
            (common_folder / "odd").mkdir()
            (common_folder / "odd/taxi-aim.toml").write_text(
                f'[signals."{SIGNAL}"]\nyears = 2012\nmonths = 3\nhours = "22-1"\n'
                f"[signals.cut]\nfrom_day = 2012-02-10\nto_day = 2012-04-12\nagainst = '{SIGNAL}'\n"
            )
    region = f"-72,39,-71,{nodes['lat'].quantile(0.8)}"
    streets = inputs / "streets"
    return build_once("odd", "run", inputs / "trips", "--streets", streets, f"--region={region}")


def write_inputs(folder, nodes, edges):
    (folder / "streets").mkdir(parents=True)
    ids = [pl.format("n{}", name).alias(name) for name in ("node_id", "from_node", "to_node")]
    names = pl.col("name").replace_strict(
        {"2nd Avenue": MARKUP, "1st Street": FORMULA}, default=None, return_dtype=pl.String
    )
    nodes.with_columns(ids[0]).write_csv(folder / "streets/nodes.csv")
    edges.with_columns(*ids[1:], names).write_csv(folder / "streets/edges.csv")
    spring = pl.concat([town_trips(2), town_trips(3)])
    pickup, dropoff = (name for name, kind in spring.schema.items() if kind == pl.Datetime)
    outage = pl.col(pickup).is_between(datetime(2012, 2, 14), datetime(2012, 2, 17), "left")
    write_trips(folder / "trips/spring.csv", spring.filter(~outage))
    write_trips(folder / "trips/april.csv", town_trips(4).drop(dropoff))
