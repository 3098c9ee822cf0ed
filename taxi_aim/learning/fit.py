"""Fitting the times of edges to the durations of trips whose paths are given.

In the hour ``h`` of the week an edge takes ``least + delay[edge] @ mix[h]``. Its least time is that
at the top speed, so no speed can run away. With one column of delays, all streets slow down and
speed up together. With several, each column is a pattern of congestion, such as that of the
morning. A trip also loses ``stop_mix[h] × (stops + turn_share × its turns' starting times)``.
"""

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
_NEXT_HOUR_WEIGHT, _NEXT_DAY_WEIGHT = 4.0, 3.0
# How firmly the stops and the turns are held to their starting shares of a trip's time.
_STOPS_WEIGHT = 1.0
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


def loss(predicted_s: Floats, duration_s: Floats) -> float:
    """Return the Cauchy loss of log durations, summed over the trips."""
    off = np.log(predicted_s / duration_s) / _LOSS_SCALE
    return float(_LOSS_SCALE**2 / 2 * np.log1p(off * off).sum())


@dataclass(frozen=True)
class Fitter:
    """Fits times in some detail on one network."""

    start: Start
    prior: Prior
    detail: Detail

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
        scale = self._scales(trips, guess, weight).flat()
        count = len(trips.hour)
        by_hour = sparse.csr_array(
            (np.ones(count), (trips.hour, np.arange(count))), shape=(WEEK_HOURS, count)
        )
        least_s = trips.drives @ self.start.least_s

        def cost_and_slope(scaled: Floats) -> tuple[float, Floats]:
            unknowns = guess.like(scaled * scale)
            cost, slope = self._misfit(unknowns, trips, least_s, by_hour)
            pull = self._pull(unknowns)
            return weight * cost + unknowns.flat() @ pull / 2, scale * (weight * slope + pull)

        options = {"maxiter": _STEPS, "maxcor": 6}
        best = minimize(
            cost_and_slope, guess.flat() / scale, jac=True, method="L-BFGS-B", options=options
        )  # type: ignore[call-overload]
        return guess.like(best.x * scale)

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
        return loss(predicted_s, trips.duration_s), gradient.flat()

    def _pull(self, unknowns: Unknowns) -> Floats:
        """Return the gradient of the prior's penalty, which is a quadratic form."""
        # Stops slow down and speed up with the streets, unless the trips show otherwise.
        apart = _TIE * (unknowns.stop_mix - unknowns.mix.mean(axis=1))
        return Unknowns(
            own=self.prior.stiffness @ unknowns.own,
            shared=SHARED_WEIGHT * unknowns.shared,
            mix=_roughness(unknowns.mix) - apart[:, np.newaxis] / unknowns.mix.shape[1],
            stop_mix=_roughness(unknowns.stop_mix) + apart,
            stops=_STOPS_WEIGHT * unknowns.stops * _HOLD,
        ).flat()

    def _scales(self, trips: Routed, guess: Unknowns, weight: float) -> Unknowns:
        """Estimate how far each unknown can move. Unscaled, the fit would crawl."""
        delay, per_s = self.start.time_s - self.start.least_s, 1 / np.maximum(trips.duration_s, 120)
        reach = (self._layers.mean(axis=1) ** 2 * weight)[np.newaxis]
        own = 3 * (trips.drives.T @ per_s**2) * delay**2
        traits = self.prior.traits
        shared = traits.multiply(traits).T @ (trips.drives.T @ per_s * delay) / 2
        hours = weight * np.bincount(trips.hour, minlength=WEEK_HOURS)
        held = 2 * (_NEXT_HOUR_WEIGHT + _NEXT_DAY_WEIGHT) + _TIE
        patterns = guess.mix.shape[1]
        curvature = Unknowns(
            own=own[:, np.newaxis] * reach + self.prior.stiffness.diagonal()[:, np.newaxis],
            shared=shared[:, np.newaxis] * reach + SHARED_WEIGHT,
            mix=np.outer(hours, np.full(patterns, 0.5 / patterns**2)) + held,
            stop_mix=0.05 * hours + held,
            stops=0.02 * hours.sum() + _STOPS_WEIGHT * _HOLD,
        )
        return guess.like(curvature.flat() ** -0.5)


_TIE = 0.0
_HOLD = np.array([1.0, 1.0])


def _exp(logs: Floats) -> Floats:
    return np.exp(np.clip(logs, -_FARTHEST, _FARTHEST))


def _roughness(by_hour: Floats) -> Floats:
    def bend(hours: int) -> Floats:
        return 2 * by_hour - np.roll(by_hour, hours, axis=0) - np.roll(by_hour, -hours, axis=0)

    return _NEXT_HOUR_WEIGHT * bend(1) + _NEXT_DAY_WEIGHT * bend(24)
