"""The directions of edges at their ends, and the kinds of turn between them."""

from enum import IntEnum

import numpy as np
import polars as pl
import shapely

from taxi_aim.arrays import Floats, Integers, to_metres
from taxi_aim.streets.shapes import from_wkb

_STRAIGHT_DEGREES = 40
_U_TURN_DEGREES = 160
# Headings are taken over this stretch, because a shape's last piece may be a kink of a metre.
_HEADING_M = 20


class Turn(IntEnum):
    """A kind of turn."""

    straight = 0
    right = 1
    left = 2
    u_turn = 3


def turn_degrees(geometry: pl.Series, left: Integers, entered: Integers) -> Floats:
    """Return the angles of the turns from some edges into others. To the left is positive."""

    def in_metres(points: Floats) -> Floats:
        return to_metres(points[:, 1], points[:, 0])

    def at(metres: Floats | float) -> np.ndarray:
        points = shapely.line_interpolate_point(lines, metres)
        return np.asarray(shapely.get_x(points) + 1j * shapely.get_y(points))

    lines = shapely.transform(from_wkb(geometry), in_metres)
    length = shapely.length(lines)
    leaving, arriving = at(_HEADING_M) - at(0), at(length) - at(np.maximum(length - _HEADING_M, 0))
    return np.asarray(np.angle(leaving[entered] * arriving[left].conj(), deg=True))


def turn_kinds(degrees: Floats) -> Integers:
    """Return the `Turn` for each angle."""
    cases = [np.abs(degrees) <= _STRAIGHT_DEGREES, np.abs(degrees) >= _U_TURN_DEGREES, degrees > 0]
    return np.select(cases, [Turn.straight, Turn.u_turn, Turn.left], Turn.right)
