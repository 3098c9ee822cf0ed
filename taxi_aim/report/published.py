"""The small tables of a warehouse, as the report needs them. Places are those of the region."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import Floats, Integers, to_metres
from taxi_aim.resources import read_sql
from taxi_aim.signals.hours import HOUR_FIELDS, signal_hours
from taxi_aim.store.manifest import Manifest
from taxi_aim.warehouse.connect import connect, read_manifest
from taxi_aim.workspace.folder import Workspace

Row = dict[str, Any]


@dataclass(frozen=True)
class Streets:
    """The nodes and edges that are drawn. `tail` and `head` count these nodes."""

    nodes: list[Row]
    xy_m: Floats  # east and north of the south-west corner
    edge_ids: Integers
    edge_names: list[str | None]
    tail: Integers
    head: Integers


@dataclass(frozen=True)
class Components:
    """The components of the `aim` transform; none if the bands were found in tiles."""

    eigenvalues: np.ndarray
    dimensions: Integers


@dataclass(frozen=True)
class Signal:
    """A signal and its transform. Without traffic in the region it has no shares."""

    name: str
    definition: Row  # the fields that choose its hours; None stands for all
    against: str | None
    hours: Integers  # its usable hours, counted since 1970
    hours_averaged: int
    days_averaged: int
    values: Floats
    expected: Floats  # what the other signal leads one to expect; NaN unless it is a contrast
    transformed: Floats  # the values, or the standardised difference of a contrast
    energy_covered: float
    component_shares: Floats
    band_shares: dict[int, float]
    hotspots: list[Row]


@dataclass(frozen=True)
class Published:
    """One state of the warehouse."""

    manifest: Manifest
    facts: Row
    days: list[Row]
    outcomes: list[Row]
    streets: Streets
    components: Components
    signals: list[Signal]
    alerts: list[Row]

    @property
    def is_tiled(self) -> bool:
        """Whether the region was too large for the dense transform."""
        return not len(self.components.eigenvalues)


def read_published(workspace: Workspace) -> Published:
    """Read everything but the hourly counts."""
    with connect(workspace.root) as connection:
        return Published(
            manifest=read_manifest(connection),
            facts=_rows(connection, "facts")[0],
            days=_rows(connection, "days"),
            outcomes=_rows(connection, "outcomes"),
            streets=_streets(_rows(connection, "nodes"), _rows(connection, "edges")),
            components=_components(_rows(connection, "components")),
            signals=_signals(connection),
            alerts=_rows(connection, "alerts"),
        )


def _rows(connection: DuckDBPyConnection, query: str) -> list[Row]:
    result = connection.execute(read_sql(f"report/{query}"))
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def _column(rows: list[Row], name: str, kind: type = int) -> np.ndarray:
    return np.array([row[name] for row in rows], kind)


def _streets(nodes: list[Row], edges: list[Row]) -> Streets:
    xy_m = to_metres(_column(nodes, "lat", float), _column(nodes, "lon", float))
    return Streets(
        nodes=nodes,
        xy_m=xy_m - xy_m.min(axis=0),
        edge_ids=_column(edges, "edge_id"),
        edge_names=[edge["name"] for edge in edges],
        tail=_column(edges, "tail"),
        head=_column(edges, "head"),
    )


def _components(rows: list[Row]) -> Components:
    eigenvalues = _column(rows, "eigenvalue_re", float) + 1j * _column(rows, "eigenvalue_im", float)
    return Components(eigenvalues, _column(rows, "dimension"))


def _signals(connection: DuckDBPyConnection) -> list[Signal]:
    hotspots = _rows(connection, "hotspots")
    energies = {row["signal"]: row for row in _rows(connection, "energies")}
    no_energy: Row = {"component_shares": [], "band_ids": [], "band_shares": []}
    signals = []
    for row in _rows(connection, "signals"):
        energy = energies.get(row["signal"], no_energy)
        definition = {key: row[key] for key in HOUR_FIELDS}
        signals.append(
            Signal(
                name=row["signal"],
                definition=definition,
                against=row["against"],
                hours=signal_hours(connection, definition),
                hours_averaged=row["hours_averaged"],
                days_averaged=row["days_averaged"],
                values=np.array(row["mean_trips"], float),
                expected=np.array(row["expected_trips"], float),
                transformed=np.array(row["contrast" if row["against"] else "mean_trips"], float),
                energy_covered=row["energy_covered"],
                component_shares=np.array(energy["component_shares"], float),
                band_shares=dict(zip(energy["band_ids"], energy["band_shares"], strict=True)),
                hotspots=[place for place in hotspots if place["signal"] == row["signal"]],
            )
        )
    return signals
