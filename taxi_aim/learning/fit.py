"""Fitting the times of edges to the durations of trips whose paths are given.

In the hour ``h`` of the week an edge takes ``least + delay[edge] @ mix[h]``. Its least time is that
at the top speed, so no speed can run away. With one column of delays, all streets slow down and
speed up together. With several, each column is a pattern of congestion, such as that of the
morning. A trip also loses ``stop_mix[h] × (stops + turn_share × its turns' starting times)``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from taxi_aim.arrays import Floats
from taxi_aim.learning.prior import SHARED_WEIGHT, Prior
from taxi_aim.learning.routed import Routed
from taxi_aim.learning.start import Start
from taxi_aim.resources import read_schema
from taxi_aim.routing.pace import WEEK_HOURS

# What may differ from the start: the hours, also the streets, or each street by the hour.
Detail = Literal["hours", "streets", "streets by hour"]

_PATTERNS = 3
_STEPS = 40
# A trip counts ever less once its log duration is further off than this. It may have made a detour.
_LOSS_SCALE = 0.4
# How firmly an hour is held to the next one, and to the same hour of the next day.
_NEXT_HOUR_WEIGHT, _NEXT_DAY_WEIGHT = 2.0, 5.0
# How firmly stops and turns are held to slow down and speed up with the streets.
_TOGETHER_WEIGHT = 20.0
# The weight that leaves the stops, or the turns' share, all but free, and one that fixes it.
_FREE, _FIXED = 1.0, 1e5
# A log time this far from its start is absurd. The limit keeps a wild step from overflowing.
_FARTHEST = 6.0


class Times(NamedTuple):
    """The terms of the formula above, in seconds."""

    least: Floats
    delay: Floats
    mix: Floats
    stop_mix: Floats
    stops: float
    turn_share: float

    def of_edges(self, hour_shares: Floats) -> Floats:
        """Return each edge's mean time over the hours of the week, which have these shares."""
        return np.asarray(self.least + self.delay @ (hour_shares @ self.mix))

    def of_trips(self, trips: Routed) -> Floats:
        """Return the durations that trips should have."""
        delays = (trips.drives @ self.delay * self.mix[trips.hour]).sum(axis=1)
        stops = self.stop_mix[trips.hour] * (self.stops + self.turn_share * trips.turn_s)
        return np.asarray(trips.drives @ self.least + delays + stops)


class Unknowns(NamedTuple):
    """The logarithms that a fit varies. `own` and `shared` have a column for each layer."""

    own: Floats
    shared: Floats
    mix: Floats
    stop_mix: Floats
    stops: Floats  # of the stops, and of the turns' share

    def flat(self) -> Floats:
        """Return them in one vector."""
        return np.concatenate([part.ravel() for part in self])

    def like(self, vector: Floats) -> "Unknowns":
        """Cut a vector into the same shapes."""
        parts = np.split(vector, list(accumulate(part.size for part in self))[:-1])
        return Unknowns(*(new.reshape(old.shape) for new, old in zip(parts, self, strict=True)))


def losses(predicted_s: Floats, duration_s: Floats) -> Floats:
    """Return the Cauchy loss of each trip's log duration."""
    off = np.log(predicted_s / duration_s) / _LOSS_SCALE
    return np.asarray(_LOSS_SCALE**2 / 2 * np.log1p(off * off))


@dataclass(frozen=True)
class Fitter:
    """Fits times in some detail on one network. With `fixed_turns`, turns keep their share."""

    start: Start
    prior: Prior
    detail: Detail
    fixed_turns: bool = False

    def times(self, unknowns: Unknowns) -> Times:
        """Return the times that some unknowns stand for."""
        own, shared, mix, stop_mix, stops = unknowns
        departure = (own + self.prior.traits @ shared) @ self._layers
        least, (stops_share, turn_share) = self.start.least_s, _exp(stops)
        delay = (self.start.time_s - least)[:, np.newaxis] * _exp(departure)
        stops_s = stops_share * read_schema("driving")["stops_s"]
        return Times(least, delay, _exp(mix), _exp(stop_mix), stops_s, turn_share)

    def first_guess(self, trips: Routed, plainer: Unknowns | None = None) -> Unknowns:
        """Begin at a fit with less detail, or else at the start, as slow as the median trip."""
        layers, patterns = self._layers.shape
        own, shared = (np.zeros((size, layers)) for size in self.prior.traits.shape)
        if plainer is None:
            start_s = trips.drives @ self.start.time_s + trips.turn_s + 1
            level = np.full(WEEK_HOURS, np.median(np.log(trips.duration_s / start_s)))
            plainer = Unknowns(own[:, :0], shared[:, :0], level[:, np.newaxis], level, np.zeros(2))
        known = plainer.own.shape[1]
        own[:, :known], shared[:, :known] = plainer.own, plainer.shared
        # Patterns must differ to begin with, so each peaks at another time of the day.
        phase = (np.arange(WEEK_HOURS)[:, np.newaxis] - 3) / 24 - np.arange(patterns) / patterns
        peaks = np.exp(np.cos(2 * np.pi * phase))
        mix = plainer.mix + np.log(peaks / peaks.sum(axis=1, keepdims=True))
        return plainer._replace(own=own, shared=shared, mix=mix)

    def fit(self, trips: Routed, guess: Unknowns, weight: float = 1) -> Unknowns:
        """Improve a guess by L-BFGS. Each row of `trips` counts as `weight` trips."""
        scale, objective = (
            self._scales(trips, guess, weight).flat(),
            self.objective(trips, guess, weight),
        )

        def scaled(vector: Floats) -> tuple[float, Floats]:
            cost, slope = objective(vector * scale)
            return cost, slope * scale

        best = minimize(
            scaled,
            guess.flat() / scale,
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _STEPS, "maxcor": 6},
        )
        return guess.like(best.x * scale)

    def objective(
        self, trips: Routed, shapes: Unknowns, weight: float
    ) -> Callable[[Floats], tuple[float, Floats]]:
        """Return the function that a fit minimises: from the flat unknowns to cost and gradient."""
        count, least_s = len(trips.hour), trips.drives @ self.start.least_s
        by_hour = sparse.csr_array(
            (np.ones(count), (trips.hour, np.arange(count))), shape=(WEEK_HOURS, count)
        )

        def cost_and_slope(vector: Floats) -> tuple[float, Floats]:
            unknowns = shapes.like(vector)
            cost, slope = self._misfit(unknowns, trips, least_s, by_hour)
            pull = self._pull(unknowns)
            return weight * cost + float(vector @ pull) / 2, weight * slope + pull

        return cost_and_slope

    @property
    def _stops_weights(self) -> Floats:
        return np.array([_FREE, _FIXED if self.fixed_turns else _FREE])

    @property
    def _layers(self) -> Floats:
        """How much each layer of departures adds to each pattern. The first adds to all."""
        if self.detail == "streets by hour":
            return np.vstack([np.ones(_PATTERNS), np.eye(_PATTERNS)])
        return np.ones((int(self.detail == "streets"), 1))

    def _misfit(
        self, unknowns: Unknowns, trips: Routed, least_s: Floats, by_hour: sparse.csr_array
    ) -> tuple[float, Floats]:
        """Return the trips' loss and its gradient. Single precision halves the time."""
        times = self.times(unknowns)
        mix, stop_mix = times.mix[trips.hour], times.stop_mix[trips.hour]
        delays = trips.drives @ times.delay.astype(np.float32) * mix
        stops, turns = stop_mix * times.stops, stop_mix * times.turn_share * trips.turn_s
        predicted_s = least_s + delays @ np.ones(mix.shape[1]) + stops + turns
        off = np.log(predicted_s / trips.duration_s)
        slope = off / (1 + (off / _LOSS_SCALE) ** 2) / predicted_s
        by_edge = trips.drives.T @ (slope[:, np.newaxis] * mix).astype(np.float32)
        own = by_edge * times.delay @ self._layers.T
        gradient = Unknowns(
            own=own,
            shared=self.prior.traits.T @ own,
            mix=by_hour @ (slope[:, np.newaxis] * delays),
            stop_mix=by_hour @ (slope * (stops + turns)),
            stops=np.array([slope @ stops, slope @ turns]),
        )
        return losses(predicted_s, trips.duration_s).sum(), gradient.flat()

    def _pull(self, unknowns: Unknowns) -> Floats:
        """Return the gradient of the prior's penalty, which is a quadratic form."""
        apart = _TOGETHER_WEIGHT * (unknowns.stop_mix - unknowns.mix.mean(axis=1))
        return Unknowns(
            own=self.prior.stiffness @ unknowns.own,
            shared=SHARED_WEIGHT * unknowns.shared,
            mix=_roughness(unknowns.mix) - apart[:, np.newaxis] / unknowns.mix.shape[1],
            stop_mix=_roughness(unknowns.stop_mix) + apart,
            stops=self._stops_weights * unknowns.stops,
        ).flat()

    def _scales(self, trips: Routed, guess: Unknowns, weight: float) -> Unknowns:
        """Estimate how far each unknown can move. Unscaled, the fit would crawl."""
        delay, per_s = self.start.time_s - self.start.least_s, 1 / np.maximum(trips.duration_s, 120)
        reach = (self._layers.mean(axis=1) ** 2 * weight)[np.newaxis]
        own = 3 * (trips.drives.T @ per_s**2) * delay**2
        traits = self.prior.traits
        shared = traits.multiply(traits).T @ (trips.drives.T @ per_s * delay) / 2
        hours = weight * np.bincount(trips.hour, minlength=WEEK_HOURS)
        held = 2 * (_NEXT_HOUR_WEIGHT + _NEXT_DAY_WEIGHT) + _TOGETHER_WEIGHT
        patterns = guess.mix.shape[1]
        curvature = Unknowns(
            own=own[:, np.newaxis] * reach + self.prior.stiffness.diagonal()[:, np.newaxis],
            shared=shared[:, np.newaxis] * reach + SHARED_WEIGHT,
            mix=np.outer(hours, np.full(patterns, 0.5 / patterns**2)) + held,
            stop_mix=0.05 * hours + held,
            stops=0.02 * hours.sum() + self._stops_weights,
        )
        return guess.like(curvature.flat() ** -0.5)


def _exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -_FARTHEST, _FARTHEST))


def _roughness(by_hour: Floats) -> Floats:
    def bend(hours: int) -> Floats:
        return 2 * by_hour - np.roll(by_hour, hours, axis=0) - np.roll(by_hour, -hours, axis=0)

    return _NEXT_HOUR_WEIGHT * bend(1) + _NEXT_DAY_WEIGHT * bend(24)
