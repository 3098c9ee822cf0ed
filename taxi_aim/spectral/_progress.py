"""Tell of long work, through the logger ``taxi_aim.spectral``."""

import logging

LOGGER = logging.getLogger("taxi_aim.spectral")

_LONG = 1e9  # arithmetic operations in a compiled library, which take about a second


def announce(step: str, operations: float) -> None:
    """Log a step that is about to begin, if it is long enough for someone to wait for it."""
    if operations >= _LONG:
        LOGGER.info(step)
