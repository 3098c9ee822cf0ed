"""The warning that comes with a result that cannot be trusted."""

import inspect
import warnings
from collections.abc import Iterable

LAST_DIGITS = "it depends on the last digits of the weights"


class SpectralWarning(UserWarning):
    """A result that may be wrong or may mislead; the message says why."""


def warn(sentences: Iterable[str]) -> None:
    """Raise each sentence as a warning at the nearest caller outside the package."""
    for sentence in sentences:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("taxi_aim.spectral."):
            frame, level = frame.f_back, level + 1
        warnings.warn(sentence, SpectralWarning, stacklevel=level)


def uncertain_rank(value: complex, reason: str) -> str:
    """The warning for kernels that could not be settled."""
    return (
        f"The rank at the eigenvalue {value if value.imag else value.real:.6g} is uncertain: "
        f"{reason}. Its multiplicities and chains may be those of a nearby matrix."
    )
