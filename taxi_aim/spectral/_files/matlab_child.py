"""A script that turns a MATLAB file on standard input into a ``.npz`` file on standard output.

SciPy's reader can crash on a damaged file, or take all memory, so it gets a process of its own.
The script imports nothing of this package, to start quickly.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

_MAX_BYTES = 4 * 10**9


def as_npz(data: bytes) -> bytes:
    """Return the numeric variables of a MATLAB file, and those in its structs, as ``.npz``."""
    variables = loadmat(io.BytesIO(data))  # type: ignore[arg-type]
    packed = io.BytesIO()
    np.savez(packed, **dict(a for name, v in variables.items() for a in _arrays(name, v)))
    return packed.getvalue()


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:  # noqa: ANN401
    if sparse.issparse(value):
        parts = ("row", "col") if hasattr(value, "row") else ("indices", "indptr")
        for part in ("format", "shape", "data", *parts):
            yield f"{name}.{part}", getattr(value, part)
    elif isinstance(value, np.ndarray) and not name.startswith("__"):
        if value.dtype.kind in "biufc":
            yield f"{name}.", value  # the point keeps a variable from being a keyword of savez
        elif value.size == 1:
            for field in value.dtype.names or ():
                yield from _arrays(f"{name}.{field}", value.flat[0][field])


def _limit_memory() -> None:
    with suppress(ImportError, OSError, ValueError):  # only Linux has all of this
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (used + _MAX_BYTES,) * 2)


if __name__ == "__main__":
    _limit_memory()
    sys.stdout.buffer.write(as_npz(sys.stdin.buffer.read()))
