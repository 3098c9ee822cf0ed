"""How far one signal's counts are from what another leads one to expect."""

from typing import NamedTuple, Self

import numpy as np

from taxi_aim.arrays import Flags, Floats, Integers

# Added to the variance, so that a few trips on an empty street do not make a large difference.
_LEAST_VARIANCE = 3


class Contrast(NamedTuple):
    """The other signal's counts, scaled to the same traffic, and the standardised difference."""

    expected: Floats
    difference: Floats

    @classmethod
    def of(
        cls, own: Floats | Integers, other: Floats | Integers, among: Flags | slice = slice(None)
    ) -> Self:
        """Compare counts with a row for each node. The nodes `among` set the scale.

        The variance is that of Poisson counts, pooled over both signals. So the two signals can
        change places, and only the sign changes.
        """
        scale = own[among].sum(axis=0) / np.maximum(other[among].sum(axis=0), 1)
        variance = scale * (own + other) + _LEAST_VARIANCE * np.maximum(scale, 1) ** 2
        return cls(scale * other, (own - scale * other) / np.sqrt(variance))
