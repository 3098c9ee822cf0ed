"""The forms in which times are written, as patterns that Python and DuckDB read alike."""

import re

from taxi_aim.formats.numbers import parse_number

_GAP = "[ \t\u00a0\u202f]"
_DATE = (
    r"\d{1,4}[-/. ]+\d{1,2}[-/. ]+\d{1,4}|\d{8}"
    r"|\d{1,4}[-/. ]*[A-Z]{3,9}[-/., ]*\d{1,4}|[A-Z]{3,9}[-/. ]+\d{1,2}[-/., ]+\d{2,4}"
)
_WEEKDAY = r"(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?"
_CLOCK = rf"(\d\d?)[:.]([0-5]\d)(?:[:.]([0-5]\d(?:[.,]\d+)?))?{_GAP}*(?:([AP])\.?M\.?)?"
OFFSET = r"[-+]\d\d(?::?\d\d)?"
# An abbreviation such as EDT or CET, or a name such as Europe/Oslo.
ZONE_NAME = r"[A-Z]{1,4}T|MSK|WIB|WITA|[A-Z]+(?:/[A-Z_-]+){1,2}"
_NAME_AFTER_OFFSET = rf"{_GAP}*(?:UTC|{ZONE_NAME}|{OFFSET}|\[[^\]]*\]|\([^)]*\))"
_ZONE = rf"(?:Z|UTC|{ZONE_NAME})?{_GAP}*(?:{OFFSET})?(?:{_NAME_AFTER_OFFSET})?"
# Groups: date, hour, minute, second, A or P. For text in upper case.
TIME = f"^(?:{_GAP}|['=])*{_WEEKDAY}({_DATE})(?:(?:{_GAP}|[T_,:])+{_CLOCK}{_GAP}*{_ZONE})?{_GAP}*$"

_TIME = re.compile(TIME)
_TIME_OF_DAY = re.compile(f"{_CLOCK}{_GAP}*{_ZONE}")
_NUMBER_RANGES = ((2e4, 8e4), (1e8, 5e9), (19e10, 5e12), (19e12, 22e12), (3e14, 5e15), (3e17, 5e18))


def is_written_time(text: str) -> bool:
    """Tell whether the text is a date with a time of day."""
    match = _TIME.match(text.upper())
    return bool(match and match[2])


def is_date(text: str) -> bool:
    """Tell whether the text is a date, at most with midnight after it."""
    match = _TIME.match(text.upper())
    return bool(match and not any(parse_number(part or "0") for part in match.groups()[1:4]))


def is_time_of_day(text: str) -> bool:
    """Tell whether the text is a time without a date."""
    return ":" in text and bool(_TIME_OF_DAY.fullmatch(text.upper()))


def is_counted_time(text: str) -> bool:
    """Tell whether the text is a number of a size that stands for a time."""
    number = parse_number(text)
    if number is None or (number < 1e5 and number.is_integer()):
        return False
    return any(low <= number <= high for low, high in _NUMBER_RANGES)


def is_time(text: str) -> bool:
    """Tell whether the text gives both the day and the time of day."""
    return is_written_time(text) or is_counted_time(text)


def seconds_past_the_hour(text: str) -> float | None:
    """Return how far into its hour a time or a time of day is; None for other text."""
    if is_counted_time(text):
        number = parse_number(text) or 0
        if 19e10 <= number < 22e10 or 19e12 <= number < 22e12:  # the digits of a date and a time
            digits = f"{number:.0f}00"
            return 60 * int(digits[10:12]) + int(digits[12:14])
        per_second = next((size for size in (1e9, 1e6, 1e3, 1) if number >= 1e8 * size), 1 / 86_400)
        return round(number / per_second) % 3600
    match = _TIME.match(text.upper()) or _TIME_OF_DAY.fullmatch(text.upper())
    if match is None:
        return None
    minute, second = match.groups()[-3:-1]
    return 60 * int(minute or 0) + (parse_number(second or "0", "") or 0)


def has_open_order(text: str) -> bool:
    """Tell whether the text begins with two numbers that could each be the day or the month."""
    match = _TIME.match(text.upper())
    return bool(match and re.match(r"\d\d?[-/. ]+\d\d?[-/. ]", match[1]))
