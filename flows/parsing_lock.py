"""Letting threads take turns at parsing Python, on the releases of Python that need it.

Before 3.11.8 and 3.12.2, two threads in `ast.parse` share one count of their depth, and now and
then one ends in a SystemError. NumPy parses the header of each array that it loads in this way, and
tasks that run side by side load many.
"""

import ast
import sys
import threading
from functools import cache, wraps
from typing import Any


@cache
def parse_in_turn() -> None:
    """Put a lock around `ast.parse` for the rest of this process."""
    if sys.version_info >= (3, 12, 2) or (3, 11, 8) <= sys.version_info < (3, 12):
        return
    parse, turn = ast.parse, threading.RLock()

    @wraps(parse)
    def locked(*arguments: Any, **options: Any) -> Any:  # noqa: ANN401
        with turn:
            return parse(*arguments, **options)

    ast.parse = locked
