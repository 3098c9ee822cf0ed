"""Readers for graph files and for signals keyed by node id."""
