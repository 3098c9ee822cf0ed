"""What tells the header of a text file of trips from its rows."""

from collections.abc import Collection, Mapping

from taxi_aim.formats.cells import present
from taxi_aim.formats.names import squash
from taxi_aim.formats.numbers import is_number
from taxi_aim.formats.subject import Row, Subject
from taxi_aim.trips.names import meaning_of
from taxi_aim.trips.time_forms import is_date, is_time, is_written_time


def trip_subject(wanted: Collection[str]) -> Subject:
    """Return the subject of trips. `wanted` are the column names that the settings give."""
    names = set(map(squash, wanted)) - {""}

    def count_names(row: Row) -> int:
        count = 0 if _is_record(row) else count_trip_names(row, names)
        return count if count >= 2 else 0

    return Subject(count_names, _is_record, _fit)


def count_trip_names(fields: Row, squashed: Collection[str] = ()) -> int:
    """Count the fields that are names of trip columns, or among the `squashed` names."""
    return sum(bool(meaning_of(field.strip())) or squash(field) in squashed for field in fields)


def _is_record(row: Row) -> bool:
    values = present(row)
    count = sum(
        is_number(value) or is_written_time(value) or is_date(value) or value.startswith("POINT")
        for value in values
    )
    return count >= 3 or (count > 0 and len(values) >= 3 and 2 * count >= len(values))


def _fit(columns: Mapping[str, list[str]]) -> float:
    """Count the times in the columns that are named for times."""
    timed = (name for name in columns if (meaning := meaning_of(name)) and meaning.kind == "time")
    return sum(is_time(cell) or is_date(cell) for name in timed for cell in columns[name][:50])
