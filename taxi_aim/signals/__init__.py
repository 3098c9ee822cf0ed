"""Signals, and what the transform finds in them."""
