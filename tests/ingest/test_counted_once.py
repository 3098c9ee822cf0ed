"""Archives that hold a trip more than once, and a clock with half of its hours."""

import random
import zipfile
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest

from taxi_aim.ingest import rows
from taxi_aim.ingest.batch import write_once_each
from taxi_aim.ingest.half_days import half_day_warning
from taxi_aim.ingest.outcomes import Rules
from taxi_aim.routing.snap import build_grid
from taxi_aim.routing.snapped import SnappedTrips
from taxi_aim.settings.pipeline import CleaningSettings
from taxi_aim.settings.reading import ReadingSettings
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import TRIPS

HEADER = "started_at,ended_at,start_lat,start_lng,end_lat,end_lng\n"


def month(count=60, step_s=1, steps=86_400, clock="%F %T"):
    rng = random.Random(0)
    starts = (
        datetime(2021, 7, 1) + timedelta(seconds=rng.randrange(steps) * step_s)
        for _ in range(count)
    )
    return [
        f"{start:{clock}},{start + timedelta(minutes=7):{clock}},48.2,16.36,48.21,16.36\n"
        for start in starts
    ]


def ingest(folder, *members):
    with zipfile.ZipFile(file := folder / "2021.zip", "w") as archive:
        for number, lines in enumerate(members):
            archive.writestr(f"{number}.csv", HEADER + "".join(lines))
    cleaning, output = CleaningSettings(), Output(TRIPS, folder)
    grid = build_grid(np.array([48.2, 48.21]), np.array([16.36] * 2), np.ones(2, bool), 200)
    read = partial(rows.screened_rows, file, ReadingSettings(), cleaning, 1)
    summary = write_once_each(output, read(), read, Rules(cleaning, grid, None))
    assert len(SnappedTrips(output["trips"])) == summary.routed
    assert summary.rows == sum(map(len, members)) == sum(summary.outcomes.values())
    return summary


WHOLE = [*month(), month()[0]]  # One trip is there twice, as two friends' may be.
PARTS = WHOLE[:40], WHOLE[40:-1]


@pytest.mark.parametrize(
    "members",
    [
        (WHOLE, *PARTS, *PARTS),
        (WHOLE[:20] + WHOLE[-1:], WHOLE[::-1]),
        (WHOLE[:35] + WHOLE[-1:], WHOLE[30:-1]),
        (WHOLE, [line.replace(" ", "T").replace("48.2,", "48.200001,") for line in WHOLE]),
    ],
    ids=["whole and parts", "a part first", "overlapping parts", "another spelling"],
)
def test_a_trip_in_several_members_counts_once(tmp_path, monkeypatch, members):
    monkeypatch.setattr(rows, "_ROWS_PER_CHUNK", 16)
    summary = ingest(tmp_path, *members)
    assert summary.routed == summary.own_rows == 61
    assert "2021.zip/1.csv are also in 2021.zip/0.csv" in " ".join(summary.notes)


def test_trips_that_are_alike_by_chance_all_count(tmp_path):
    lines = month(400, step_s=60, steps=1440)
    summary = ingest(tmp_path, lines[:200], lines[200:])
    assert set(lines[:200]) & set(lines[200:])
    assert (summary.outcomes, summary.warnings) == ({"routed": 400}, [])


def test_members_too_coarse_to_tell_apart_are_counted_and_named(tmp_path):
    lines = month(400, step_s=60, steps=20)
    summary = ingest(tmp_path, lines[:200], lines[200:])
    assert summary.routed == 400
    assert "2021.zip/1.csv are also in 2021.zip/0.csv" in summary.warnings[0]


def test_a_file_whose_times_have_lost_am_and_pm_is_warned_of(tmp_path):
    (warning,) = ingest(tmp_path, month(clock="%F %I:%M:%S")).warnings
    assert "seems to have 12 hours" in warning


@pytest.mark.parametrize(
    ("hours", "warned"),
    [
        ([*range(12), *range(24, 36)], True),
        (range(12), False),  # the first morning of a sorted file
        ([*range(5, 13), *range(29, 37)], False),  # a morning service
        (range(1, 14), False),
    ],
)
def test_only_half_a_clock_is_suspect(hours, warned):
    assert bool(half_day_warning(np.array(hours), np.full(len(hours), 5))) == warned
