"""The report's queries as plain rows, which need no frame library."""

from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from taxi_aim.resources import read_sql

Row = dict[str, Any]


def read_rows(connection: DuckDBPyConnection, query: str, **parts: str) -> list[Row]:
    """Run one of the queries in ``sql/report``."""
    result = connection.execute(read_sql(f"report/{query}", **parts))
    names = [description[0] for description in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def column(rows: list[Row], name: str, kind: type = int) -> np.ndarray:
    """One field of all rows."""
    return np.array([row[name] for row in rows], kind)
