"""The rows of each layer, with their shapes in longitude and latitude (WGS 84)."""

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from duckdb import DuckDBPyConnection

from taxi_aim.resources import read_sql
from taxi_aim.signals.hours import HOUR_FIELDS
from taxi_aim.warehouse.connect import scale_factor

LINE_LAYERS = ("edges", "traffic")

_COUNTS = ("trips", "mean_trips", "expected_trips", "extra_trips")


def read_layer(connection: DuckDBPyConnection, name: str, signals: list[str]) -> gpd.GeoDataFrame:
    """Read a layer. Its counts are multiplied by the workspace's factor, which a column shows."""
    queries = _values(connection, name, signals)
    statement = read_sql(f"export/{name}")
    table = pa.concat_tables(connection.sql(statement, params=v).to_arrow_table() for v in queries)
    rows = table.to_pandas()
    for field in table.schema:
        # pandas would turn ids into floats where one is missing.
        if pa.types.is_integer(field.type) and table[field.name].null_count:
            rows[field.name] = pd.array(table[field.name].to_pylist(), "Int64")
    factor = scale_factor(connection)
    if factor != 1 and (counts := [column for column in _COUNTS if column in rows]):
        rows[counts] *= factor
        rows["scale_factor"] = factor
    if name in LINE_LAYERS:
        shapes = shapely.from_wkb(rows.pop("geometry").to_numpy())
    else:
        shapes = shapely.points(rows[["lon", "lat"]].to_numpy())
        shapes[rows["lat"].isna().to_numpy()] = None
    return gpd.GeoDataFrame(rows, geometry=shapes, crs="EPSG:4326")


def _values(
    connection: DuckDBPyConnection, name: str, signals: list[str]
) -> list[dict[str, object]]:
    """List the parameters of each run of a layer's query."""
    if name != "traffic":
        return [{"signals": signals} if name in {"signals", "hotspots"} else {}]
    fields = ("signal", *HOUR_FIELDS)
    rows = connection.table("signals").select(*fields).order("signal").fetchall()
    chosen = [dict(zip(fields, row, strict=True)) for row in rows if row[0] in signals]
    return chosen or [dict.fromkeys(fields)]  # which gives the columns and no rows
