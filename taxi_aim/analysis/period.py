"""The span of wall-clock time that an analysis covers."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple, Self

from taxi_aim.errors import InputError

Moment = str | date | None

_EPOCH = datetime(1970, 1, 1)


class Period(NamedTuple):
    """From `start_us` up to but not including `end_us`, in microseconds since 1970."""

    start_us: int
    end_us: int

    @classmethod
    def between(cls, start: Moment, end: Moment) -> Self:
        """The period between dates, times or their ISO text; None leaves a side open."""
        first, last = (
            datetime.min if start is None else wall_clock(start),
            datetime.max if end is None else wall_clock(end),
        )
        if first >= last:
            raise InputError(
                f"The period from {first} to {last} is empty. Its end is not included: for one"
                " day, end on the next."
            )
        return cls(*((each - _EPOCH) // timedelta(microseconds=1) for each in (first, last)))


def wall_clock(given: object) -> datetime:
    """Return a date, a time or their ISO text as a local time."""
    if isinstance(given, str):
        try:
            given = datetime.fromisoformat(given.strip())
        except ValueError:
            raise InputError(
                f"{given!r} is not a time: write it as 2012-06-15 or 2012-06-15T21:00."
            ) from None
    # pandas' "not a time" is a datetime, but unequal to itself.
    if not isinstance(given, date) or given != given:  # noqa: PLR0124
        raise InputError(
            f"{given!r} is not a time: give a datetime, or text such as 2012-06-15T21:00."
        )
    moment = given if isinstance(given, datetime) else datetime.combine(given, time())
    if moment.tzinfo:
        raise InputError(f"{moment} has a time zone: give the local wall-clock time without one.")
    return moment
