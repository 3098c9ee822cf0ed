"""What a month is judged against, and events that cross its end."""

import numpy as np
import polars as pl

from taxi_aim.alerts.history import history_days
from taxi_aim.alerts.month import WHOLE_NETWORK, Found
from taxi_aim.alerts.table import join_months
from taxi_aim.ingest.clock import changing_hours


def span(first, stop, month):
    days = np.arange(first, stop, dtype="datetime64[D]").astype(int)
    chosen = history_days(days, np.datetime64(month))
    return [str(np.datetime64(int(day), "D")) for day in chosen[[0, -1]]]


def hour(text):
    return int(np.datetime64(text, "h").astype(int))


def test_a_month_looks_back_thirteen_weeks_and_never_ahead_once_it_has_history():
    assert span("2012-01-01", "2013-01-01", "2012-06") == ["2012-04-01", "2012-06-30"]
    assert span("2012-01-01", "2013-01-01", "2012-02") == ["2012-01-01", "2012-02-29"]


def test_the_first_month_borrows_from_later_ones():
    assert span("2012-01-20", "2013-01-01", "2012-01") == ["2012-01-20", "2012-03-15"]


def test_an_event_across_the_end_of_a_month_is_one_row():
    end = hour("2012-11-01")
    october = [
        Found(end - 60, end, end - 50, WHOLE_NETWORK, 10, 50.0, -9.0),
        Found(end - 2, end, end - 2, 0, 40, 1.0, 6.0),
        Found(end - 30, end - 28, end - 30, 2, 40, 1.0, 6.0),
    ]
    november = [
        Found(end + 1, end + 20, end + 5, WHOLE_NETWORK, 5, 20.0, -6.0),
        Found(end, end + 1, end, 1, 50, 2.0, 8.0),
        Found(end, end + 1, end, 2, 50, 2.0, 8.0),
    ]
    months = [pl.DataFrame(each, Found._fields, orient="row") for each in (october, november)]

    joined = join_months(months, np.array([[0, 0], [0.5, 0], [9, 9]]))

    assert sorted(joined.rows()) == [
        (end - 60, end + 20, end - 50, WHOLE_NETWORK, 15, 70.0, -9.0),
        october[2],
        (end - 2, end + 1, end, 1, 90, 3.0, 8.0),
        november[2],
    ]


def test_the_hours_that_the_clocks_skip_and_repeat():
    changes = changing_hours("America/New_York", range(2012, 2013))
    assert changes == [hour("2012-03-11T02"), hour("2012-11-04T01")]
