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
        first, last = _moment(start, datetime.min), _moment(end, datetime.max)
        if first >= last:
            raise InputError(
                f"The period from {first} to {last} is empty. Its end is not included: for one"
                " day, end on the next."
            )
        return cls(*((each - _EPOCH) // timedelta(microseconds=1) for each in (first, last)))


def _moment(given: Moment, if_open: datetime) -> datetime:
    if given is None:
        return if_open
    if isinstance(given, str):
        try:
            given = datetime.fromisoformat(given.strip())
        except ValueError:
            raise InputError(
                f"{given!r} is not a time: write it as 2012-06-15 or 2012-06-15T21:00."
            ) from None
    moment = given if isinstance(given, datetime) else datetime.combine(given, time())
    if moment.tzinfo:
        raise InputError(f"{moment} has a time zone: give the local wall-clock time without one.")
    return moment
