"""Prefect tasks: each reads its inputs, calls the library and writes one output."""
