"""Imported once by the process from which `benchmarks.killing` forks."""

from importlib import import_module

from flows.warm.loading import load_packages

import_module("benchmarks.kill_scenes")
load_packages()
