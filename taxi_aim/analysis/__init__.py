"""Questions about the routes of a chosen period. docs/queries.md describes the public names."""

from taxi_aim.analysis.links import select_link
from taxi_aim.analysis.tracks import trajectories
from taxi_aim.analysis.turns import turning_movements

__all__ = ["select_link", "trajectories", "turning_movements"]
