"""Distances on the Earth."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_M = 6_371_009.0


def great_circle_m(lat_a: pl.Expr, lon_a: pl.Expr, lat_b: pl.Expr, lon_b: pl.Expr) -> pl.Expr:
    """Return the distance between two points that are given in degrees."""
    north = ((lat_b - lat_a).radians() / 2).sin() ** 2
    east = ((lon_b - lon_a).radians() / 2).sin() ** 2
    haversine = north + lat_a.radians().cos() * lat_b.radians().cos() * east
    return 2 * EARTH_RADIUS_M * haversine.clip(0, 1).sqrt().arcsin()


def in_space(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Return points as x, y and z in metres. Short straight distances between them are true."""
    phi, lam = np.radians(lat), np.radians(lon)
    axes = [np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)]
    return np.asarray(EARTH_RADIUS_M * np.column_stack(axes), dtype=np.float64)
