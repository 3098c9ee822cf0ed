"""The plainest rival of the learned durations: a curve in length, times a factor for the hour."""

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.learning.routed import Routed
from taxi_aim.routing.pace import WEEK_HOURS

_PASSES = 6
# As if every hour had so many more trips of the usual duration.
_HOUR_WEIGHT = 10
# A log duration that is further off counts as if it were this far.
_LARGEST_MISS = 0.5


def predict_by_length(fitted: Routed, others: Routed, length_m: Floats) -> Floats:
    """Fit the durations of some trips on their shortest paths, and predict those of others."""

    def terms(trips: Routed) -> Floats:
        return np.vander(np.log(trips.drives @ length_m / 1000 + 0.1), 3)

    known, log_s = terms(fitted), np.log(fitted.duration_s)
    curve, hours = np.linalg.lstsq(known, log_s)[0], np.zeros(WEEK_HOURS)
    trips = np.bincount(fitted.hour, minlength=WEEK_HOURS) + _HOUR_WEIGHT

    def misses() -> Floats:
        off = log_s - known @ curve - hours[fitted.hour]
        return np.asarray(np.clip(off, -_LARGEST_MISS, _LARGEST_MISS))

    for _ in range(_PASSES):
        hours += (np.bincount(fitted.hour, misses(), WEEK_HOURS) - _HOUR_WEIGHT * hours) / trips
        curve += np.linalg.lstsq(known, misses())[0]
    return np.asarray(np.exp(terms(others) @ curve + hours[others.hour]))
