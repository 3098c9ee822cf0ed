"""From a sample of trips to a route model. Each step is kept only if held-out trips bear it out."""

from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from taxi_aim.arrays import Floats
from taxi_aim.learning.amounts import FEWEST_FOR_ROUTES, FEWEST_FOR_SPEEDS
from taxi_aim.learning.baseline import predict_by_length
from taxi_aim.learning.evidence import Evidence
from taxi_aim.learning.fit import Detail, Fitter, Times, Unknowns, losses
from taxi_aim.learning.model import Check, RouteModel
from taxi_aim.learning.prior import Prior
from taxi_aim.learning.rounds import learn_route_times
from taxi_aim.learning.routed import Routed, Router
from taxi_aim.learning.start import Start
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.walk import Trips

_TRIPS_FOR_THE_BASELINE = 50_000
_STANDARD_ERRORS = 2
# Ends drawn in zones blur the streets' times, so routes follow those only part of the way.
_TRUST_IN_ZONES = 0.6


class _Routes(NamedTuple):
    """A choice of routes, with the paths of the trips to fit and of those held out."""

    graph: RoutingGraph
    fitted: Routed
    held_out: Routed


class _Candidate(NamedTuple):
    routes: _Routes
    detail: Detail
    unknowns: Unknowns
    times: Times
    predicted_s: Floats  # for the held-out trips


def learn_model(start: Start, evidence: Evidence, threads: int) -> RouteModel:
    """Learn routes and speeds from a sample of trips."""
    # A sum that BLAS shares among threads is rounded differently, and could change a route.
    with threadpool_limits(1):
        model = _Learner(start, evidence, threads).model()
    return model or RouteModel.untaught(start)


class _Learner:
    def __init__(self, start: Start, evidence: Evidence, threads: int) -> None:
        trips, count = evidence.trips, len(evidence.trips.origin)
        self._trust = 1 - (1 - _TRUST_IN_ZONES) * evidence.by_zone / max(count, 1)
        held = max(count // 11, min(count // 5, 200))
        self._held_out, self._fitted = trips.take(slice(held)), trips.take(slice(held, None))
        self._start, self._prior, self._router = start, Prior.of(start), Router(start, threads)

    def model(self) -> RouteModel | None:
        start = self._start
        plain = self._routes(start.priced(start.time_s), self._fitted)
        count, held = len(plain.fitted.hour), len(plain.held_out.hour)
        if count + held < FEWEST_FOR_SPEEDS or not held:
            return None
        by_length_s, duration_s = self._predict_by_length(), plain.held_out.duration_s
        best, routes = self._fit(plain, "hours"), plain
        if (trust := self._trust * (1 - FEWEST_FOR_ROUTES / count)) > 0:
            learned_s = learn_route_times(start, self._prior, self._router, self._fitted)
            time_s = start.time_s * (learned_s / start.time_s) ** trust
            routes = self._routes(start.priced(time_s), self._fitted)
        for detail in ("streets", "streets by hour"):
            richer = self._fit(routes, detail, best.unknowns)
            # Times that predict no better than a trip's length are no reason to change a route.
            rivals = [best.predicted_s, *([] if routes is best.routes else [by_length_s])]
            if not all(_beats(richer.predicted_s, rival, duration_s) for rival in rivals):
                break
            best = richer
        check = Check(held, _error(best.predicted_s, duration_s), _error(by_length_s, duration_s))
        graph, fitted, _ = best.routes
        return RouteModel(
            start, graph, best.times, fitted, best.routes is not plain, best.detail, check
        )

    def _routes(self, graph: RoutingGraph, fitted: Trips) -> _Routes:
        paths = (self._router.route(trips, lambda _: graph) for trips in (fitted, self._held_out))
        return _Routes(graph, *paths)

    def _fit(self, routes: _Routes, detail: Detail, plainer: Unknowns | None = None) -> _Candidate:
        fitter = Fitter(self._start, self._prior, detail)
        unknowns = fitter.fit(routes.fitted, fitter.first_guess(routes.fitted, plainer))
        times = fitter.times(unknowns)
        return _Candidate(routes, detail, unknowns, times, times.of_trips(routes.held_out))

    def _predict_by_length(self) -> Floats:
        start = self._start
        _, fitted, held_out = self._routes(
            start.by_length(), self._fitted.take(slice(_TRIPS_FOR_THE_BASELINE))
        )
        return predict_by_length(fitted, held_out, start.length_m)


def _beats(predicted_s: Floats, rival_s: Floats, duration_s: Floats) -> bool:
    """Tell whether a prediction is better than its rival, by more than chance would make it."""
    gains = losses(rival_s, duration_s) - losses(predicted_s, duration_s)
    return bool(gains.mean() > _STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)))


def _error(predicted_s: Floats, duration_s: Floats) -> float:
    return float(np.median(np.abs(predicted_s / duration_s - 1)))
