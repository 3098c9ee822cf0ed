"""Which hours a signal averages."""

from datetime import date
from typing import NamedTuple, Self

from pydantic import ValidationInfo, field_validator, model_validator

from taxi_aim.formats.ranges import RANGES, parse_ranges
from taxi_aim.settings.section import Section


class SignalDefinition(Section):
    """The hours of a signal; unset means all. Ranges such as ``"6-8"`` include both ends."""

    years: tuple[int, ...] | None = None
    """Calendar years."""
    months: tuple[int, ...] | None = None
    """Months by number or name. A range may wrap: `11-2`."""
    weekdays: tuple[int, ...] | None = None
    """Weekdays by name, or from 1 for Monday to 7 for Sunday. A range may wrap: `fri-mon`."""
    hours: tuple[int, ...] | None = None
    """Hours by their start, from 0 to 23. A range may wrap: `22-1`."""
    from_day: date | None = None
    """Its first day, such as `2012-10-29`."""
    to_day: date | None = None
    """The day after its last."""
    against: str | None = None
    """Another signal. The hotspots are then the places at which the two differ most."""

    @property
    def is_dated(self) -> bool:
        """Whether a range of days limits it."""
        return bool(self.from_day or self.to_day)

    @field_validator("from_day", "to_day", mode="before")
    @classmethod
    def _read_day(cls, value: object) -> object:
        # Pydantic by itself would take a year such as 2012 for a number of seconds.
        if value is None or isinstance(value, date):
            return value
        try:
            return date.fromisoformat(str(value).strip())
        except ValueError:
            raise ValueError(f"{value!r} is not a day: write it as 2012-10-29") from None

    @model_validator(mode="after")
    def _check_days(self) -> Self:
        if self.from_day and self.to_day and self.from_day >= self.to_day:
            raise ValueError(
                f"there is no day from {self.from_day} to {self.to_day}. The end is not included:"
                " for one day, end on the next"
            )
        return self

    @field_validator(*RANGES, mode="before")
    @classmethod
    def _expand(cls, value: object, info: ValidationInfo) -> tuple[int, ...] | None:
        if value is None:
            return None
        parts = value if isinstance(value, list | tuple) else [value]
        return parse_ranges(",".join(map(str, parts)), str(info.field_name))


class NamedSignal(NamedTuple):
    """A signal's name in the warehouse, its definition, and that of the signal it is against."""

    name: str
    definition: SignalDefinition
    other: SignalDefinition | None = None
