"""The LAPACK routines that SciPy offers no higher-level function for."""

from collections.abc import Callable
from typing import Any, cast

from scipy.linalg import get_lapack_funcs

from taxi_aim.spectral._types import Array


def routine(name: str, *arrays: Array) -> Callable[..., tuple[Any, ...]]:
    """The real or the complex routine of this name, whichever fits the arrays."""
    return cast("Callable[..., tuple[Any, ...]]", get_lapack_funcs(name, arrays))
