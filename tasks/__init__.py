"""Prefect tasks: each reads its inputs, calls the library and writes one output.

The task of a stage is marked with `tasks.registry.makes`. It is given what the stage declares.
Heavy packages are imported inside the tasks, so that a run loads only those that it needs.
"""
