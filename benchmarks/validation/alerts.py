"""Alerts against planted crowds, known storms and trips without any event."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from benchmarks.measure import command
from benchmarks.validation.page import markdown_table
from taxi_aim.alerts.ends import Ends
from taxi_aim.alerts.events import PAUSE_HOURS, near_groups
from taxi_aim.alerts.month import WHOLE_NETWORK, judge
from taxi_aim.alerts.squares import Squares
from taxi_aim.arrays import Flags, Floats, Integers, to_metres
from taxi_aim.demo.city import City
from taxi_aim.demo.files import write_city
from taxi_aim.demo.trips import month_of_trips
from taxi_aim.ingest.network import load_nodes
from taxi_aim.routing.pace import WEEK_HOURS
from taxi_aim.settings.file import update_settings
from taxi_aim.settings.pipeline import AlertSettings
from taxi_aim.store.headlines import Alert, cell_table
from taxi_aim.store.stages import NETWORK, TRIP_ENDS
from taxi_aim.warehouse.connect import connect, read_manifest

_EXTRA, _ROUNDS, _AT_ONCE = 60, 30, 10
_SETTINGS = AlertSettings()

# From the trips' ends to a row for each alert: its first hour, the hour after, its node, its sign.
Detector = Callable[[Ends], Integers]


@dataclass(frozen=True)
class Plantings:
    """All trip ends of a workspace with a few weeks, to which crowds are added."""

    ends: Ends
    xy_m: Floats
    recorded: Flags
    published: int

    @classmethod
    def read(cls, workspace: Path) -> Self:
        """Read what the workspace has stored."""
        with connect(workspace) as connection:
            manifest = read_manifest(connection)
            days = connection.sql("from coverage_days").pl()["day"].to_physical().to_numpy()
        nodes, weeks = load_nodes(manifest.output(NETWORK)), -(-len(days) // 7)
        hours = range(24 * int(days[0]), 24 * int(days[0]) + weeks * WEEK_HOURS)
        ends = Ends.read(list(manifest.outputs_of(TRIP_ENDS).values()), hours, len(nodes))
        xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
        return cls(
            ends, xy_m, np.arange(len(hours)) < 24 * len(days), len(published_alerts(workspace))
        )

    def table(self) -> str:
        """How many planted crowds each detector finds, and how many alerts it raises without."""
        dropoffs = self.ends.dropoffs.sum(axis=1)
        choices = (dropoffs > 0) / np.count_nonzero(dropoffs), dropoffs / dropoffs.sum()
        detectors = {
            "**Alerts**": self._alerts,
            "Plain: a Poisson law around the mean": self._plain,
        }
        rows = [
            (
                name,
                *(f"{self._found(detect, chances):.0%}" for chances in choices),
                f"{self.published if detect == self._alerts else len(detect(self.ends)):,}",
            )
            for name, detect in detectors.items()
        ]
        headings = "Found, at any node", "Found, where trips end", "Alerts with nothing planted"
        return markdown_table(("", *headings), rows)

    def _found(self, detect: Detector, chances: Floats) -> float:
        random, found = np.random.default_rng(0), []
        busy = np.flatnonzero(self.ends.by_vendor.sum(axis=0) * self.recorded)
        starts = self.ends.pickups.sum(axis=1)
        for _ in range(_ROUNDS):
            venues = random.choice(len(chances), _AT_ONCE, p=chances)
            first = random.uniform(busy[0], busy[-1] - 1, _AT_ONCE)
            hour = (first.repeat(_EXTRA) + random.uniform(0, 2, _EXTRA * _AT_ONCE)).astype(int)
            # The trips come from anywhere, and end at the nodes within 60 m of the venue.
            origin = random.choice(len(starts), len(hour), p=starts / starts.sum())
            doors = [random.choice(np.flatnonzero(self._apart(v) <= 60), _EXTRA) for v in venues]
            pickups, dropoffs = (
                csr_array((np.ones(len(hour), np.int32), (node, hour)), self.ends.pickups.shape)
                for node in (origin, np.concatenate(doors))
            )
            by_vendor = self.ends.by_vendor + pickups.sum(axis=0)
            planted = Ends(self.ends.pickups + pickups, self.ends.dropoffs + dropoffs, by_vendor)
            start, stop, node, sign = detect(planted).T
            for venue, begins in zip(venues, first, strict=True):
                near = (node != WHOLE_NETWORK) & (self._apart(venue)[node] <= 300)
                found.append((near & (sign > 0) & (start < begins + 2) & (stop > begins)).any())
        return float(np.mean(found))

    def _apart(self, node: int) -> Floats:
        return np.asarray(np.hypot(*(self.xy_m - self.xy_m[node]).T))

    def _alerts(self, ends: Ends) -> Integers:
        found, _ = judge(ends, self.xy_m, self.recorded, range(len(self.recorded)), _SETTINGS)
        return np.array([(f.start, f.stop, f.node, np.sign(f.score)) for f in found], int)

    def _plain(self, ends: Ends) -> Integers:
        """Drop-offs in the same squares over two hours, against their mean in the other weeks."""
        squares = Squares.over(self.xy_m, _SETTINGS.place_m)
        hourly = (squares.nodes @ ends.dropoffs).toarray()
        seen = (hourly + np.roll(hourly, -1, axis=1)).reshape(len(hourly), -1, WEEK_HOURS)
        weeks = (ends.by_vendor.sum(axis=0) > 0).reshape(-1, WEEK_HOURS).sum(axis=0)
        usual = (seen.sum(axis=1, keepdims=True) - seen) / np.maximum(weeks - 1, 1)
        score = ((seen - usual) / np.sqrt(usual + 1)).reshape(hourly.shape)
        large = (seen - usual).reshape(hourly.shape) >= _SETTINGS.min_trips
        square, hour = np.nonzero(large & (score >= _SETTINGS.min_score))
        rows = []
        for group in near_groups(np.column_stack([squares.cells[square], hour / PAUSE_HOURS])):
            best = square[group[np.argmax(score[square[group], hour[group]])]]
            rows.append(
                (hour[group].min(), hour[group].max() + 2, squares.nodes[[best]].indices[0], 1)
            )
        return np.array(rows)


def strongest_table(workspace: Path, where: str = "true") -> str:
    """The twelve strongest alerts that a workspace has published."""
    with connect(workspace) as connection:
        rows = connection.sql("from alerts").filter(where).order("score desc").limit(12).pl()
    return markdown_table(*cell_table([Alert(**row) for row in rows.iter_rows(named=True)]))


def quiet_table(scratch: Path) -> str:
    """The alerts that a run raises on generated trips without any event."""
    city, rows = City(), []
    write_city(streets := scratch / "quiet-streets", city)
    for trips_a_day, months in ((1000, 12), (20_000, 4), (200_000, 1)):
        (folder := scratch / f"quiet-{trips_a_day}").mkdir()
        files = [folder / f"{month}.parquet" for month in range(1, months + 1)]
        for month, file in enumerate(files, start=1):
            month_of_trips(city, 2013, month, trips_a_day).write_parquet(file)
        update_settings(folder, "routing", {"weight": "length"})
        command("run", *files, "--streets", streets, "--workspace", folder)
        rows.append((f"{trips_a_day:,}", str(months), str(len(published_alerts(folder)))))
    return markdown_table(("Trips a day", "Months", "Alerts"), rows)


def published_alerts(workspace: Path) -> pl.DataFrame:
    """Return a workspace's table of alerts."""
    with connect(workspace) as connection:
        return pl.DataFrame(connection.sql("from alerts"))
