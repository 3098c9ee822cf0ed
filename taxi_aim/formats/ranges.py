"""Years, months, weekdays and hours as people write them, such as ``mon-fri`` or ``7-9,17``."""

import calendar
import re
from collections.abc import Iterable

from taxi_aim.formats.nearest import did_you_mean

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NAMES = {"months": [name.lower() for name in calendar.month_name[1:]], "weekdays": _WEEKDAYS}
RANGES = {"years": (1900, 2200), "months": (1, 12), "weekdays": (1, 7), "hours": (0, 23)}


def parse_ranges(text: str, unit: str) -> tuple[int, ...]:
    """The sorted numbers that a list of ranges of years, months, weekdays or hours names."""
    return tuple(sorted({number for part in text.split(",") for number in _range(part, unit)}))


def _range(text: str, unit: str) -> Iterable[int]:
    low, high = RANGES[unit]
    ends = [_number(end.strip().lower(), unit) for end in re.split(r"[-–]", text, maxsplit=1)]
    first, last = ends[0], ends[-1]
    if first <= last:
        return range(first, last + 1)
    if unit == "years":
        raise ValueError(f"the years {text.strip()!r} end before they begin")
    return [*range(first, high + 1), *range(low, last + 1)]


def _number(text: str, unit: str) -> int:
    low, high = RANGES[unit]
    if text.isdecimal() and low <= int(text) <= high:
        return int(text)
    names = _NAMES.get(unit, ())
    begun = [number for number, name in enumerate(names, start=1) if name.startswith(text)]
    if len(begun) == 1:
        return begun[0]
    by_name = f", or names such as {names[0][:3]}" if names else ""
    guess = did_you_mean(text, [*names, *(name[:3] for name in names)])
    raise ValueError(f"{text!r} is not one of the {unit}: use {low} to {high}{by_name}.{guess}")
