"""From a sample of trips to a route model. Each step is kept only if held-out trips bear it out."""

from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from taxi_aim.arrays import Floats
from taxi_aim.learning.amounts import FEWEST_FOR_ROUTES, FEWEST_FOR_SPEEDS
from taxi_aim.learning.baseline import predict_by_length
from taxi_aim.learning.fit import Detail, Fitter, Times, Unknowns, loss
from taxi_aim.learning.model import Check, RouteModel
from taxi_aim.learning.prior import Prior
from taxi_aim.learning.rounds import learn_route_times
from taxi_aim.learning.routed import Routed, Router
from taxi_aim.learning.start import Start
from taxi_aim.routing.graph import RoutingGraph
from taxi_aim.routing.walk import Trips

_TRIPS_FOR_THE_BASELINE = 50_000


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
    loss: float


def learn_model(start: Start, trips: Trips, threads: int) -> RouteModel:
    """Learn routes and speeds from trips that are in random order."""
    # A sum that BLAS shares among threads is rounded differently, and could change a route.
    with threadpool_limits(1):
        model = _Learner(start, trips, threads).model() if len(trips.origin) else None
    return model or RouteModel.untaught(start)


class _Learner:
    def __init__(self, start: Start, trips: Trips, threads: int) -> None:
        count = len(trips.origin)
        held = max(count // 11, min(count // 5, 200))
        self._held_out, self._fitted = trips.take(slice(held)), trips.take(slice(held, None))
        self._start, self._prior, self._router = start, Prior.of(start), Router(start, threads)

    def model(self) -> RouteModel | None:
        start = self._start
        plain = self._routes(start.priced(start.time_s), self._fitted)
        count, held = len(plain.fitted.hour), len(plain.held_out.hour)
        if count + held < FEWEST_FOR_SPEEDS or not held:
            return None
        best, routes = self._fit(plain, "hours"), plain
        if (trust := 1 - FEWEST_FOR_ROUTES / count) > 0:
            learned_s = learn_route_times(start, self._prior, self._router, self._fitted)
            time_s = start.time_s * (learned_s / start.time_s) ** trust
            routes = self._routes(start.priced(time_s), self._fitted)
        for detail in ("streets", "streets by hour"):
            richer = self._fit(routes, detail, best.unknowns)
            if richer.loss >= best.loss:
                break
            best = richer
        held_out = best.routes.held_out
        check = Check(
            held_out_trips=held,
            duration_error=_error(best.times.of_trips(held_out), held_out),
            baseline_duration_error=self._baseline_error(),
        )
        routes_learned = best.routes is not plain
        graph, fitted, _ = best.routes
        return RouteModel(start, graph, best.times, fitted, routes_learned, best.detail, check)

    def _routes(self, graph: RoutingGraph, fitted: Trips) -> _Routes:
        paths = (self._router.route(trips, lambda _: graph) for trips in (fitted, self._held_out))
        return _Routes(graph, *paths)

    def _fit(self, routes: _Routes, detail: Detail, plainer: Unknowns | None = None) -> _Candidate:
        fitter = Fitter(self._start, self._prior, detail)
        unknowns = fitter.fit(routes.fitted, fitter.first_guess(routes.fitted, plainer))
        times = fitter.times(unknowns)
        misfit = loss(times.of_trips(routes.held_out), routes.held_out.duration_s)
        return _Candidate(routes, detail, unknowns, times, misfit)

    def _baseline_error(self) -> float:
        start = self._start
        by_length = start.graph.with_costs(start.length_m, np.where(start.banned, np.inf, 0))
        _, fitted, held_out = self._routes(
            by_length, self._fitted.take(slice(_TRIPS_FOR_THE_BASELINE))
        )
        return _error(predict_by_length(fitted, held_out, start.length_m), held_out)


def _error(predicted_s: Floats, trips: Routed) -> float:
    return float(np.median(np.abs(predicted_s / trips.duration_s - 1)))
