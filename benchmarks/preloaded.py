"""Imported once by the process from which `benchmarks.killing` forks. It computes nothing.

A thread pool that had been started here would have no threads in a fork.
"""

import gc
import pkgutil
from importlib import import_module

from numba.core.registry import cpu_target

import tasks
import taxi_aim

gc.disable()
for _name in ("flows.pipeline", "prefect.flow_engine", "benchmarks.kill_scenes"):
    import_module(_name)
for _package in (tasks, taxi_aim):
    for _module in pkgutil.walk_packages(_package.__path__, f"{_package.__name__}."):
        import_module(_module.name)
# Numba would do this before it loads its first compiled function.
cpu_target.target_context.refresh()
gc.freeze()
gc.enable()
