"""What a reader knows of its kind of table. All else is decided the same way for every table."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from taxi_aim.formats.names import squash

Row = list[str]


@dataclass(frozen=True)
class Subject:
    """The knowledge that helps to find the header of a table of trips, streets, edges or signals.

    Attributes:
        count_names: Counts the expected column names in a row; zero if too few to make a header.
        is_record: Tells whether a row is surely data, although it may hold no number.
        fit: Scores how well some cells suit the names of their columns. It is asked when the
            header is one name short, with the names set over the first and over the last cells.

    """

    count_names: Callable[[Row], int] = lambda _: 0
    is_record: Callable[[Row], bool] = lambda _: False
    fit: Callable[[Mapping[str, list[str]]], float] = lambda _: 0

    @classmethod
    def with_names(cls, names: Iterable[str]) -> Self:
        """Return a subject whose header is a row with at least two of these names."""
        known = set(map(squash, names)) - {""}

        def count_names(row: Row) -> int:
            count = len(known.intersection(squash(cell) for cell in row if len(cell) < 200))
            return count if count >= 2 else 0

        return cls(count_names)
