"""The warning that comes with a result that cannot be trusted."""

import warnings
from collections.abc import Iterable


class SpectralWarning(UserWarning):
    """A result that rounding errors may have spoilt; the message says why."""


def warn(sentences: Iterable[str]) -> None:
    """Raise each sentence as a warning at the caller of the public function."""
    for sentence in sentences:
        warnings.warn(sentence, SpectralWarning, stacklevel=3)
