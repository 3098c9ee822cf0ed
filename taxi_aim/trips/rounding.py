"""Times that were rounded, as some cities do to a quarter or a whole hour to protect riders."""

from collections.abc import Callable
from dataclasses import dataclass

import duckdb

from taxi_aim.resources import read_sql
from taxi_aim.trips.table import Column, Table
from taxi_aim.trips.time_forms import seconds_past_the_hour

_STEPS_S = (3600, 1800, 900, 600, 300)
_NEARLY_ALL = 0.99
# Trips that are booked, or written by hand, begin at round times too. So round times alone prove
# nothing: the durations must show that they cannot be exact.
_FEWEST_TRIPS, _COARSE_S = 10, 900


@dataclass(frozen=True)
class Rounding:
    """Times on a grid of `step_s` seconds.

    Attributes:
        step_s: The step of the grid.
        is_sure: Whether the trips show that the times were rounded to it.
        has_durations: Whether a column of durations says how long they took.

    """

    step_s: int
    is_sure: bool
    has_durations: bool

    def offset_s(self, way: str) -> str:
        """Return the SQL for the seconds after its stated time at which a trip begins."""
        trip = (
            "concat_ws(',', epoch_us(stated_pickup_at), duration_s, pickup_lat, pickup_lon, "
            "dropoff_lat, dropoff_lon, pickup_zone, dropoff_zone, round(distance_m))"
        )
        gap_s = "epoch(stated_dropoff_at) - epoch(stated_pickup_at) - duration_s"
        earliest_s = -self.step_s // 2 if way == "nearest" else 0
        return f"spread_s({trip}, {gap_s}, {self.step_s}, {earliest_s})"

    def note(self, way: str) -> str:
        """Say what is made of the times."""
        step = "the whole hour" if self.step_s == 3600 else f"{self.step_s // 60} minutes"
        if not self.is_sure:
            return (
                f"The times seem rounded to {step}. No duration confirms that, so they are taken "
                "as they are."
            )
        interval = "around its time" if way == "nearest" else "that begins at its time"
        lasting = "" if self.has_durations else " Its duration is estimated from its path."
        return (
            f"The times are rounded to {step}, so each trip's start is estimated: it is drawn from "
            f"the interval {interval} (see rounding under [reading]).{lasting}"
        )


def find_rounding(
    connection: duckdb.DuckDBPyConnection,
    table: Table,
    clock: Column,
    times: dict[str, str],
    duration_s: Callable[[], str],
) -> Rounding | None:
    """Find out whether a table's times are rounded. Only if its sample is, is all of it read.

    Args:
        connection: Where the macros for times are defined.
        table: The trips.
        clock: The column of the pickups' times of day.
        times: The SQL for ``pickup_at`` and ``dropoff_at``.
        duration_s: Returns the SQL for the durations.

    """
    sampled = [each for each in map(seconds_past_the_hour, clock.values[:200]) if each is not None]
    if sum(each % _STEPS_S[-1] == 0 for each in sampled) <= 0.9 * len(sampled):
        return None
    query = read_sql(
        "reading/rounded_times", fields=table.all_fields, seconds=duration_s(), **times
    )
    row = connection.execute(query).fetchall()[0]
    trips, steps, instant, with_duration, finer, misfits, usual_misfit_s, durations_vary = row
    fitting = (
        step
        for step in _STEPS_S
        if trips and sum(n for own, n in steps.items() if own % step == 0) >= _NEARLY_ALL * trips
    )
    step_s = next(fitting, None)
    if step_s is None:
        return None
    coarse = step_s >= _COARSE_S and trips >= _FEWEST_TRIPS
    if usual_misfit_s is not None:
        timed = 4 * misfits >= with_duration and usual_misfit_s <= step_s + 60
    else:
        timed = coarse and bool(durations_vary) and 4 * finer >= with_duration
    if timed or (coarse and 10 * instant >= trips):
        return Rounding(step_s, is_sure=True, has_durations=timed)
    is_likely = coarse and trips >= 10 * _FEWEST_TRIPS and not with_duration
    return Rounding(step_s, is_sure=False, has_durations=False) if is_likely else None
