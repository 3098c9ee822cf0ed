"""The small tables of a warehouse, as the report needs them. Places are those of the region."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from taxi_aim.arrays import Floats, Integers
from taxi_aim.report.rows import Row, column, read_rows
from taxi_aim.report.streets import Streets, read_streets
from taxi_aim.signals.hours import HOUR_FIELDS, signal_hours
from taxi_aim.store.manifest import Manifest
from taxi_aim.warehouse.connect import connect, read_manifest
from taxi_aim.workspace.folder import Workspace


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
class Basis:
    """What every page needs: the streets, and where the trips came from."""

    manifest: Manifest
    facts: Row
    outcomes: list[Row]
    streets: Streets


@dataclass(frozen=True)
class Published(Basis):
    """One state of the warehouse."""

    days: list[Row]
    components: Components
    signals: list[Signal]
    alerts: list[Row]

    @property
    def usable_hours(self) -> Integers:
        """All hours of the usable days in order, counted since 1970."""
        days = np.array([day["day"] for day in self.days if day["usable"]], "datetime64[D]")
        return (days.astype(np.int64)[:, None] * 24 + np.arange(24)).ravel()

    @property
    def is_tiled(self) -> bool:
        """Whether the region was too large for the dense transform."""
        return not len(self.components.eigenvalues)


def read_basis(connection: DuckDBPyConnection, *, everywhere: bool = False) -> Basis:
    """Read it with the streets of the region, or of the whole network."""
    return Basis(
        manifest=read_manifest(connection),
        facts=read_rows(connection, "facts")[0],
        outcomes=read_rows(connection, "outcomes"),
        streets=read_streets(connection, everywhere=everywhere),
    )


def read_published(workspace: Workspace) -> Published:
    """Read everything but the hourly counts."""
    with connect(workspace.root) as connection:
        return Published(
            **vars(read_basis(connection)),
            days=read_rows(connection, "days"),
            components=_components(read_rows(connection, "components")),
            signals=_signals(connection),
            alerts=read_rows(connection, "alerts"),
        )


def _components(rows: list[Row]) -> Components:
    eigenvalues = column(rows, "eigenvalue_re", float) + 1j * column(rows, "eigenvalue_im", float)
    return Components(eigenvalues, column(rows, "dimension"))


def _signals(connection: DuckDBPyConnection) -> list[Signal]:
    hotspots = read_rows(connection, "hotspots")
    energies = {row["signal"]: row for row in read_rows(connection, "energies")}
    no_energy: Row = {"component_shares": [], "band_ids": [], "band_shares": []}
    signals = []
    for row in read_rows(connection, "signals"):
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
