"""Questions about the published trips. docs/questions.md and docs/queries.md describe them."""

from taxi_aim.analysis.closures import Closure, what_if
from taxi_aim.analysis.journeys import likely_route, travel_times
from taxi_aim.analysis.links import select_link
from taxi_aim.analysis.questions import compare_periods, corridor, pickups, zone_matrix
from taxi_aim.analysis.tracks import trajectories
from taxi_aim.analysis.turns import turning_movements

__all__ = [
    "Closure",
    "compare_periods",
    "corridor",
    "likely_route",
    "pickups",
    "select_link",
    "trajectories",
    "travel_times",
    "turning_movements",
    "what_if",
    "zone_matrix",
]
