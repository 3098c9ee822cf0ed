import pytest

from taxi_aim.spectral import RuntimeModel, _runtime

MODEL = RuntimeModel(seconds_per_flop=2.0, seconds_per_entry=((1, 3.0),))


def iteration(rows, columns):
    return 2 * (4 * rows * columns**2 + 22 * rows**3 + 2 * rows * columns) + 3 * rows * columns


def test_the_chains_cost_index_times_missing_iterations():
    assert MODEL.chains_seconds(10, [2, 3, 4]) == 3 * (iteration(10, 8) + iteration(10, 9))
    assert MODEL.chains_seconds(10, [2, 3, 4], budget=1) == 3 * iteration(10, 8)
    assert MODEL.chains_seconds(10, [2]) == MODEL.chains_seconds(10, []) == 0
    assert MODEL.missing_seconds(10, 2) == 2 * (4 * 10 * 64 + 22_000) + 2 * 3 * 80


def test_the_affordable_budget_is_the_largest_that_fits():
    seconds = MODEL.chains_seconds(50, [10, 20], budget=4)
    assert MODEL.affordable(50, [10, 20], seconds) == 4
    assert MODEL.affordable(50, [10, 20], seconds - 1) == 3


def test_calibration_divides_the_fastest_run_by_its_work(monkeypatch):
    monkeypatch.setattr(_runtime.timeit, "repeat", lambda *_, **__: [9.0, 2.6, 4.0])
    model = RuntimeModel.calibrate(size=10)
    assert model.seconds_per_flop == pytest.approx(2.6 / 26_000)
    assert [size * cost for size, cost in model.seconds_per_entry] == pytest.approx([2.6] * 3)
