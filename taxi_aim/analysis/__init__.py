"""Questions about routes and travel times. docs/queries.md describes the public names."""

from taxi_aim.analysis.journeys import likely_route, travel_times
from taxi_aim.analysis.links import select_link
from taxi_aim.analysis.tracks import trajectories
from taxi_aim.analysis.turns import turning_movements

__all__ = ["likely_route", "select_link", "trajectories", "travel_times", "turning_movements"]
