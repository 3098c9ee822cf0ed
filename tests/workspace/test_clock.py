import json

import pytest

from taxi_aim.timezones import timezone_at
from taxi_aim.workspace.clock import remarks_on_clock
from taxi_aim.workspace.folder import Workspace


@pytest.mark.parametrize(
    ("lat", "lon", "zone"),
    [
        (40.75, -73.98, "America/New_York"),
        (-33.87, 151.21, "Australia/Sydney"),
        (30, -45, "Etc/GMT+3"),
    ],
)
def test_the_time_zone_of_a_place(lat, lon, zone):
    assert timezone_at(lat, lon) == zone


@pytest.fixture
def released(tmp_path):
    (tmp_path / "format.json").write_text(json.dumps({"format": 2, "routing": "learned"}))
    return Workspace.open(tmp_path)


def test_a_new_workspace_takes_the_zone_of_its_streets_and_says_so(tmp_path):
    reading = Workspace.create(tmp_path).settings().reading
    (note,), warnings = remarks_on_clock(reading, "Europe/Oslo")
    assert (reading.timezone, "Europe/Oslo" in note, warnings) == (None, True, [])


def test_a_released_workspace_keeps_new_york_s_clock_and_is_warned_where_that_is_wrong(released):
    reading = released.settings().reading
    assert reading.timezone == "America/New_York"
    assert remarks_on_clock(reading, "America/Toronto") == ([], [])
    (warning,) = remarks_on_clock(reading, "Europe/Oslo")[1]
    assert 'Set timezone = "Europe/Oslo"' in warning


def test_the_setting_wins_with_a_note(released):
    (released.root / "taxi-aim.toml").write_text("[reading]\ntimezone = 'UTC'\n")
    reading = released.settings().reading
    (note,), warnings = remarks_on_clock(reading, "Europe/Oslo")
    assert (reading.timezone, "does not fit" in note, warnings) == ("UTC", True, [])
