"""Loading what a run needs, ahead of it.

Nothing is computed here. A pool of threads that had been started would have no threads in a copy.
"""

import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from sysconfig import get_path
from typing import Any

import flows
import tasks
import taxi_aim
from taxi_aim.importing import no_garbage

_PACKAGES = (flows, tasks, taxi_aim)
_NOT_FOR_RUNS = (
    *("flows.warm.process", "flows.server.process", "flows.server.pages", "flows.server.guard"),
    *("taxi_aim.analysis", "taxi_aim.export", "taxi_aim.report.figure_files", "taxi_aim.streets."),
    "taxi_aim.places",
)
# Our code or Prefect imports these only when it first needs them.
_LAZY = (
    "prefect.engine",
    "prefect.flow_engine",
    "fastapi.encoders",
    "anyio._backends._asyncio",
    "pandas",
    "pyarrow.dataset",
)


def load_packages() -> None:
    """Import the flows and all that they use, and load the code that Numba has compiled before."""
    with no_garbage():
        for name in _LAZY:
            import_module(name)
        for package in _PACKAGES:
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                if not module.name.startswith(_NOT_FOR_RUNS):
                    import_module(module.name)
        _load_compiled()


def code_stamp() -> object:
    """Return something that changes when our code does, or any package is installed or removed."""
    files = [file for each in _PACKAGES for file in Path(each.__path__[0]).rglob("*.py")]
    with suppress(OSError):
        return {file: file.stat().st_mtime_ns for file in (*files, Path(get_path("purelib")))}
    return None


def _load_compiled() -> None:
    from numba.core.dispatcher import Dispatcher
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
    ours = [module for name, module in sys.modules.items() if name.startswith("taxi_aim.")]
    found: set[Any] = {f for each in ours for f in vars(each).values() if isinstance(f, Dispatcher)}
    for function in found:
        # Numba has no public list of what it has cached. Without one, each run loads its own.
        with suppress(AttributeError, OSError):
            cache = function._cache  # noqa: SLF001
            for key in cache._cache_file._load_index():  # noqa: SLF001
                if key == cache._index_key(key[0], function.targetctx.codegen()):  # noqa: SLF001
                    function.compile(key[0])
