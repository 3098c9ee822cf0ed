"""The warm process of `serve`: it has loaded all packages, and each run is a fresh copy of it.

A command hands its arguments, variables and streams over, and waits. The copy does the work and
ends, so whatever a run leaks or breaks ends with it. Only Linux has all that this needs.
"""
