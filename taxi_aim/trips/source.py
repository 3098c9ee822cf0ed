"""A table of trips whose columns are understood."""

from dataclasses import dataclass

from taxi_aim.trips.fields import Mapping
from taxi_aim.trips.layouts import Layout
from taxi_aim.trips.table import Table


@dataclass(frozen=True)
class Source:
    """A table and the field of each column, with the SQL conditions that judge its rows."""

    table: Table
    layout: Layout | None
    mapping: Mapping
    form: str
    is_data: str = "true"
    is_whole: str = "true"
    notes: tuple[str, ...] = ()
