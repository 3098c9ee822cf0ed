"""SQL that reads a trip given as a line: ``[[lon,lat],…]`` as in Porto's files, GeoJSON or WKT."""

import re
from statistics import median

from taxi_aim.resources import quote_text
from taxi_aim.trips.table import Column

_NUMBER = r"\s*([-+]?\d+\.?\d*)"
_POINTS = {
    "pickup": rf"[\[(]{_NUMBER}[\s,]{_NUMBER}",
    # A point may have a height or a time after its two coordinates.
    "dropoff": rf"[\[(]{_NUMBER}\s*,{_NUMBER}[^\[(]*$",
}
_LAST_IN_WKT = rf"[(,]{_NUMBER}\s{_NUMBER}[^,(]*$"
_LINE = re.compile(
    r"""(?i)\s*((srid=\d+;)?(multi)?linestring\b|\[\s*[\[(\]]|\{.*"(multi)?linestring")""",
    re.DOTALL,
)
_ENCODED = re.compile(r"[?-~]{8,}")
# Lines with fewer points than this have been thinned, and no longer tell the time.
_FEWEST_POINTS = 9


def is_line(value: str) -> bool:
    """Tell whether a value is a line of points."""
    return bool(_LINE.match(value))


def is_other_line(value: str) -> bool:
    """Tell whether a value is a line in another form, such as Google's ``_p~iF~ps|U``."""
    is_encoded = _ENCODED.fullmatch(value) and not value.isalpha()
    return not is_line(value) and bool(is_encoded or len(re.findall(r"\d\.\d", value)) >= 4)


def coordinate(column: Column, side: str, group: int) -> str:
    """Return the longitude (`group` 1) or the latitude (2) of a line's first or last point."""
    is_wkt = column.mostly(lambda value: value.lstrip()[0] not in "[{")
    pattern = _LAST_IN_WKT if is_wkt and side == "dropoff" else _POINTS[side]
    return f"try_cast(regexp_extract({column.text}, {quote_text(pattern)}, {group}) as double)"


def duration_s(column: Column, interval_s: int | None) -> tuple[str, str, str] | None:
    """Return the SQL for a duration, its column and its unit, if points are logged at intervals."""
    points = median([value.count("[") - 1 for value in column.values] or [0])
    if not interval_s or points < _FEWEST_POINTS:
        return None
    steps = f"(strlen({column.text}) - strlen(replace({column.text}, '[', '')) - 2)"
    return f"cast({interval_s} * {steps} as double)", column.name, f"{interval_s} seconds a point"
