"""How a trip file is read, for people and as CSV."""

from collections.abc import Iterator

import duckdb

from taxi_aim.formats.writing import as_spreadsheet_text
from taxi_aim.resources import read_sql
from taxi_aim.trips.view import TripPart

_BATCH_ROWS = 100_000


def describe(connection: duckdb.DuckDBPyConnection, part: TripPart) -> list[tuple[str, str]]:
    """Labelled facts about the part over which ``raw_trips`` is defined."""
    summary = connection.execute(read_sql("reading/trip_summary")).fetchall()[0]
    rows, readable, with_coordinates, with_zones, first, last = summary
    facts = [("Layout", part.layout), ("Form", part.form)]
    width = max(map(len, part.columns))
    for at, (field, column) in enumerate(part.columns.items()):
        unit = "degrees" if field.endswith(("_lat", "_lon")) else part.units.get(field)
        mapped = f"{field:<{width}}  <- {column}" + (f" ({unit})" if unit else "")
        facts.append(("" if at else "Columns", mapped))
    facts += [
        ("Rows", f"{rows:,}, of which {rows - readable:,} unreadable"),
        ("Both ends", f"{with_coordinates:,} with coordinates, {with_zones:,} with zones"),
        ("Pickups", f"{first} to {last}" if readable else "none"),
        ("Time zone", part.timezone or "not known yet; a run takes that of the streets"),
    ]
    notes = list(part.notes)
    if not part.has_dropoff_time:
        notes.append("There is no drop-off time and no duration; it is estimated from the path.")
    if not part.has_coordinates:
        notes.append("The trips have zones only, so a run needs --zones and estimates its counts.")
    return facts + [("Note", note) for note in notes]


def readable_rows(connection: duckdb.DuckDBPyConnection) -> tuple[str, Iterator[str]]:
    """The header and the pieces of a CSV of the readable rows of ``raw_trips``, in their order."""
    import polars as pl

    rows = connection.sql(read_sql("reading/readable_trips"))

    def pieces() -> Iterator[str]:
        for batch in rows.to_arrow_reader(_BATCH_ROWS):
            frame = as_spreadsheet_text(pl.DataFrame(batch).drop_nulls("pickup_at"))
            yield frame.write_csv(include_header=False)

    return ",".join(rows.columns) + "\n", pieces()
