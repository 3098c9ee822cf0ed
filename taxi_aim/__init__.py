"""Street traffic and its hotspots from taxi trip records."""

__version__ = "0.1.0"
