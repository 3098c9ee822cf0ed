"""Events and outages planted in nine weeks of Poisson counts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from taxi_aim.alerts.ends import Ends
from taxi_aim.alerts.month import WHOLE_NETWORK, judge
from taxi_aim.settings.pipeline import AlertSettings

XY = 250.0 * np.argwhere(np.ones((6, 6)))
HOURS = 9 * 168
NOON = 50 * 24 + 12
VENUE = 14


def rates(level=8.0, hours=HOURS):
    """The mean pickups and drop-offs of each of two vendors, at each node and in each hour."""
    hour = np.arange(hours)
    rhythm = (1.1 - np.cos((hour % 24 - 3) * np.pi / 12)) * (1 + 0.5 * (hour // 24 % 7 >= 5))
    return np.broadcast_to(level / 2 * rhythm, (2, 2, len(XY), hours)).copy()


def judged(means, seed=0, recorded=None, **chosen):
    pickups, dropoffs = np.random.default_rng(seed).poisson(means)
    hours = means.shape[-1]
    ends = Ends(csr_array(pickups.sum(0)), csr_array(dropoffs.sum(0)), pickups.sum(1) * 1.0)
    recorded = np.ones(hours, bool) if recorded is None else recorded
    return judge(ends, XY, recorded, range(max(hours - 31 * 24, 0), hours), AlertSettings(**chosen))


def spans(found):
    return [(each.node, each.start, each.stop, each.score > 0) for each in found]


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from([0.05, 2, 40, 1000]), st.sampled_from([3, 9]))
def test_chance_and_the_season_raise_no_alert(seed, level, weeks):
    means = rates(level, weeks * 168)
    found, hours = judged(means * np.linspace(1, 1 + weeks / 40, weeks * 168), seed)
    assert (found, hours.outages) == ([], 0)
    assert hours.judged == min(weeks * 168, 31 * 24)


def test_a_crowd_that_comes_and_goes_is_one_row_with_its_size():
    means = rates(2)
    means[1, :, VENUE, NOON : NOON + 2] += 25
    means[0, :, VENUE, NOON + 4] += 50

    (found,), _ = judged(means)

    assert spans([found]) == [(VENUE, NOON, NOON + 5, True)]
    assert found.expected_trips == pytest.approx(2 * rates(2)[0, :, 0, NOON : NOON + 5].sum(), 0.25)
    assert found.trips - found.expected_trips == pytest.approx(200, 0.2)


def test_crowds_at_other_places_or_on_other_days_are_other_rows():
    means = rates(1)
    for node, hour in ((VENUE, NOON), (VENUE, NOON + 16), (35, NOON)):
        means[1, :, node, hour : hour + 2] += 25
    assert sorted(spans(judged(means)[0])) == [
        (VENUE, NOON, NOON + 2, True),
        (VENUE, NOON + 16, NOON + 18, True),
        (35, NOON, NOON + 2, True),
    ]


def test_events_do_not_depend_on_how_many_series_are_judged_at_once(monkeypatch):
    means = rates(2)
    for node, hour in ((0, NOON), (VENUE, NOON + 30), (35, NOON)):
        means[1, :, node, hour : hour + 2] += 25
    together, _ = judged(means)
    for module in ("month", "scores"):
        monkeypatch.setattr(f"taxi_aim.alerts.{module}.SERIES_AT_ONCE", 7)

    assert len(together) == 3
    assert judged(means)[0] == together


def test_a_crowd_that_comes_every_week_is_usual():
    means = rates(2)
    means[1, :, VENUE, NOON % 168 :: 168] += 60
    assert judged(means)[0] == []


def test_the_spread_comes_from_history():
    """The same crowd is news at a steady place, and none at one whose days differ widely."""
    steady, fickle = rates(30), rates(30)
    fickle[:, :, VENUE] *= np.random.default_rng(0).lognormal(0, 0.6, 63).repeat(24)
    for means in (steady, fickle):
        means[1, :, VENUE, NOON : NOON + 2] = 3 * rates(30)[1, :, VENUE, NOON : NOON + 2]
    assert spans(judged(steady)[0]) == [(VENUE, NOON, NOON + 2, True)]
    assert [each for each in judged(fickle)[0] if each.start <= NOON < each.stop] == []


def test_a_place_that_is_closed_for_days_is_one_row():
    means = rates()
    means[:, :, VENUE, NOON : NOON + 72] = 0
    (found,), _ = judged(means)
    assert (found.node, found.score < 0) == (VENUE, True)
    assert (found.start, found.stop) == pytest.approx((NOON, NOON + 72), abs=2)


@pytest.mark.parametrize("factor", [0.3, 2])
def test_a_change_everywhere_is_one_row_for_the_whole_network(factor):
    means = rates(20)
    means[..., NOON : NOON + 50] *= factor

    (found,), _ = judged(means)

    assert spans([found]) == [(WHOLE_NETWORK, NOON, NOON + 50, factor > 1)]
    assert found.trips / found.expected_trips == pytest.approx(factor, 0.05)


def test_a_storm_that_empties_the_streets_slowly_is_an_event():
    means = rates()
    means[..., NOON : NOON + 24] *= [0.3] * 6 + [0] * 12 + [0.3] * 6
    found, hours = judged(means)
    assert (spans(found), hours.outages) == ([(WHOLE_NETWORK, NOON, NOON + 24, False)], 0)


def test_one_venue_is_not_also_news_on_the_whole_network():
    means = rates(0.5)
    means[:, :, VENUE, NOON : NOON + 2] += 100
    assert spans(judged(means)[0]) == [(VENUE, NOON, NOON + 2, True)]


@pytest.mark.parametrize(("vendors", "factor"), [([0, 1], 0), ([0], 0), ([1], 2)])
def test_a_feed_that_is_missing_or_sent_twice_is_an_outage(vendors, factor):
    means = rates(20)
    means[:, vendors, :, NOON : NOON + 7] *= factor
    found, hours = judged(means)
    assert found == []
    assert 7 <= hours.outages <= 9


def test_days_without_records_are_neither_judged_nor_usual():
    means, recorded = rates(), np.ones(HOURS, bool)
    for first in range(NOON - 12, 0, -336):
        means[..., first : first + 24] *= 0.1
        recorded[first : first + 24] = False
    assert judged(means, recorded=recorded)[0] == []


def test_a_full_month_is_not_judged_against_a_sample():
    means = rates(20)
    means[..., : 4 * 168] /= 100
    assert judged(means)[0] == []


def test_two_weeks_are_too_little_history():
    means = rates(hours=336)
    means[1, :, VENUE, 100] += 500
    found, hours = judged(means)
    assert (found, hours.judged, hours.without_history) == ([], 0, 336)


@pytest.mark.parametrize("chosen", [{"min_trips": 200}, {"min_score": 30}])
def test_the_settings_raise_the_bar(chosen):
    means = rates(2)
    means[1, :, VENUE, NOON] += 40
    assert (len(judged(means)[0]), len(judged(means, **chosen)[0])) == (1, 0)
