"""Learning the times by which drivers choose their way: route, fit, and route again."""

from collections import deque
from functools import partial

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.ingest.outcomes import hash_rows
from taxi_aim.learning.fit import Fitter
from taxi_aim.learning.prior import Prior
from taxi_aim.learning.routed import Routed, Router
from taxi_aim.learning.start import Start
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.pace import WEEK_HOURS
from taxi_aim.routing.walk import Trips

_ROUNDS = 10
# A round takes a fifth of the sample, but no fewer trips than this.
_SHARE_A_ROUND, _FEWEST_A_ROUND = 0.2, 20_000
# A fit also sees the paths of the rounds before, and the times move only part of the way to it.
# Without either, the trips flock to one street and then to another.
_ROUNDS_FITTED = 4
_STEP = 0.5
# The last rounds still differ by chance, so their times are averaged.
_ROUNDS_AVERAGED = 6
# Random costs send some trips down streets that would otherwise never be measured.
_NOISE = 0.25
# Origins times vertices. On a larger network a round takes only some of the origins.
_MOST_SEARCHED = 600_000_000


def learn_route_times(start: Start, prior: Prior, router: Router, trips: Trips) -> Floats:
    """Return each edge's time. Only the ratios are learned: the paths' sum stays at the start's."""
    fitter = Fitter(start, prior, "streets", fixed_turns=True)
    log_time, unknowns = np.log(start.time_s), None
    recent, history = deque[Routed](maxlen=_ROUNDS_FITTED), deque[Floats](maxlen=_ROUNDS_AVERAGED)
    for number in range(_ROUNDS):
        noisy = partial(_noisy, start, np.exp(log_time), number)
        recent.append(router.route(_sample(trips, number, router.vertices), noisy, salt=number))
        routed = Routed.joined(recent)
        if rows := len(routed.hour):
            # A trip that is there several times, on other paths, still counts only once.
            weight = min(1, len(trips.origin) / rows)
            unknowns = fitter.fit(routed, unknowns or fitter.first_guess(routed), weight)
            hours = np.bincount(routed.hour, minlength=WEEK_HOURS) / rows
            fitted, use = fitter.times(unknowns).of_edges(hours), routed.drives.T @ np.ones(rows)
            fitted *= (use @ start.time_s) / (use @ fitted)
            log_time = log_time + _STEP * (np.log(fitted) - log_time)
        history.append(log_time)
    return np.asarray(np.exp(np.mean(history, axis=0)))


def _noisy(start: Start, time_s: Floats, number: int, group: int) -> RoutingGraph:
    random = np.random.default_rng([number, group])
    return start.priced(time_s, random.lognormal(0, _NOISE, len(time_s)))


def _sample(trips: Trips, number: int, vertices: int) -> Trips:
    """Take the next trips in turn. They are in random order already."""
    shifts = -(-len(np.unique(trips.origin)) * vertices // _MOST_SEARCHED)
    turn, shift = divmod(number, shifts)
    rows = np.flatnonzero(hash_rows(trips.origin) % shifts == shift)
    size = max(int(_SHARE_A_ROUND * len(trips.origin)), _FEWEST_A_ROUND)
    return trips.take(np.roll(rows, -turn * size)[:size])
