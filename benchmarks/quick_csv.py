"""Trips as lines of CSV. Polars would take nearly as long as the run that is to be timed."""

import numpy as np
import polars as pl
from numba import njit

from taxi_aim.arrays import Floats, Integers

_WORD, _WHOLE, _DECIMAL, _TIME = range(4)
_DECIMALS = 6
_COMMA, _LINE_END, _MINUS, _POINT, _ZERO, _COLON = b",\n-.0:"


def csv_lines(trips: pl.DataFrame) -> memoryview:
    """Return the bytes. Text must be of the type Enum, and numbers have at most six decimals."""
    words, kinds, values = list[str](), [], np.empty((trips.width, len(trips)))
    for column, row in zip(trips, values, strict=True):
        if isinstance(column.dtype, pl.Enum):
            kind, row[:] = _WORD, column.to_physical().to_numpy() + float(len(words))
            words += column.dtype.categories.to_list()
        elif column.dtype == pl.Datetime:
            seconds = column.dt.epoch("s").to_numpy()
            days = np.arange(seconds.min() // 86_400, seconds.max() // 86_400 + 1)
            kind, row[:] = _TIME, seconds + (len(words) - days[0]) * 86_400
            words += (f"{day} " for day in days.astype("datetime64[D]"))
        else:
            kind, row[:] = _WHOLE if column.dtype.is_integer() else _DECIMAL, column.to_numpy()
        kinds.append(kind)
    table = np.array(words, "S40").view(np.uint8).reshape(len(words), -1)
    text = np.empty(values.size * table.shape[1], np.uint8)
    return text[: _write(text, values, np.array(kinds), table)].data


@njit(nogil=True, cache=True)
def _write(text: Integers, values: Floats, kinds: Integers, words: Integers) -> int:
    at = 0
    for trip in range(values.shape[1]):
        for column, kind in enumerate(kinds):
            value = values[column, trip]
            if not np.isnan(value) and kind in (_WORD, _TIME):
                word = int(value) // 86_400 if kind == _TIME else int(value)
                for letter in range(words.shape[1]):
                    if not words[word, letter]:
                        break
                    text[at], at = words[word, letter], at + 1
                if kind == _TIME:
                    second = int(value) % 86_400
                    for part in (second // 3600, second // 60 % 60, second % 60):
                        at = _digits(text, at, part, 2) + 1
                        text[at - 1] = _COLON
                    at -= 1
            elif not np.isnan(value):
                at = _number(text, at, value, kind)
            text[at], at = _COMMA, at + 1
        text[at - 1] = _LINE_END
    return at


@njit(nogil=True, cache=True)
def _number(text: Integers, at: int, value: float, kind: int) -> int:
    text[at] = _MINUS
    whole, rest = divmod(round(abs(value) * 10**_DECIMALS), 10**_DECIMALS)
    at = _digits(text, at + (value < 0), whole, 1)
    if kind == _DECIMAL:
        text[at] = _POINT
        at = _digits(text, at + 1, rest, _DECIMALS)
        while text[at - 1] == _ZERO and text[at - 2] != _POINT:
            at -= 1
    return at


@njit(nogil=True, cache=True)
def _digits(text: Integers, at: int, number: int, width: int) -> int:
    """Write a number with at least so many digits, and return where it ends."""
    length, limit = 1, 10
    while number >= limit or length < width:
        length, limit = length + 1, limit * 10
    left, ten = np.uint64(number), np.uint64(10)
    for place in range(at + length - 1, at - 1, -1):
        text[np.uint64(place)], left = np.uint64(_ZERO) + left % ten, left // ten
    return at + length
