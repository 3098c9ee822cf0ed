import numpy as np
import pytest
from hypothesis import given

from taxi_aim.errors import InputError
from taxi_aim.spectral import decompose, find_bands, find_hotspots, hotspot_stability
from tests.spectral.graphs import one_way_grid, seeds

XY = 200.0 * np.argwhere(np.ones((10, 12)))


@pytest.fixture(scope="module")
def bands():
    return find_bands(decompose(one_way_grid(10, 12)))


def by_definition(bands, s):
    energy, leading = bands.energy(s), []
    for band in sorted(range(1, len(bands)), key=lambda b: -energy[b]):
        if energy[leading].sum() < 0.6 * (s @ s):
            leading.append(band)
    parts = np.array([bands.node_parts(s, band) for band in leading]) / (s @ s)
    found = []
    for node in np.argsort(-parts.max(axis=0)):
        apart = all(np.linalg.norm(XY[node] - XY[other]) > 300 for other, _, _ in found)
        if apart and parts[:, node].max() > 0:
            found.append((node, leading[parts[:, node].argmax()], parts[:, node].max()))
    return found[:10]


@given(seeds)
def test_hotspots_follow_their_definition(bands, seed):
    s = np.random.default_rng(seed).exponential(size=120)
    found = [(h.node, h.band, pytest.approx(h.energy_share)) for h in find_hotspots(bands, s, XY)]
    assert found == by_definition(bands, s)


def test_only_nodes_with_traffic_can_be_hotspots(bands):
    s = np.zeros(120)
    assert find_hotspots(bands, s, XY) == []
    assert hotspot_stability(bands, s[None], XY, []).shape == (0,)
    s[65] = 4
    assert [hotspot.node for hotspot in find_hotspots(bands, s, XY)] == [65]


def test_an_acyclic_graph_has_no_band_to_find_hotspots_in():
    assert find_hotspots(find_bands(decompose(np.eye(3, k=1))), [1, 2, 3], XY[:3]) == []


def test_a_daily_place_is_stable_and_one_days_event_is_found_when_that_day_is_drawn(bands):
    daily = np.zeros((50, 120))
    daily[:, 39], daily[0, 92] = 1, 50
    hotspots = find_hotspots(bands, daily.sum(axis=0), XY)
    stability = hotspot_stability(bands, daily, XY, hotspots, resamples=400)
    by_node = dict(zip((hotspot.node for hotspot in hotspots), stability, strict=True))
    assert by_node == {39: 1, 92: pytest.approx(1 - (49 / 50) ** 50, abs=0.07)}


def test_stability_equals_finding_hotspots_in_each_resample(bands):
    daily = np.random.default_rng(1).poisson(1, (6, 120))
    hotspots = find_hotspots(bands, daily.sum(axis=0), XY, count=4)
    found = []
    for draw in np.random.default_rng(7).multinomial(6, np.full(6, 1 / 6), size=20):
        places = XY[[h.node for h in find_hotspots(bands, draw @ daily, XY, count=4)]]
        found.append([np.linalg.norm(places - XY[h.node], axis=1).min() <= 300 for h in hotspots])
    stability = hotspot_stability(bands, daily, XY, hotspots, resamples=20, seed=7, count=4)
    assert stability.tolist() == np.mean(found, axis=0).tolist()
    assert stability.min() < 1


def test_misshapen_arguments_are_refused(bands):
    s = np.ones(120)
    with pytest.raises(InputError, match="positions"):
        find_hotspots(bands, s, XY[:5])
    with pytest.raises(InputError, match="share"):
        find_hotspots(bands, s, XY, share=60)
    with pytest.raises(InputError, match=r"not \(days, 120\)"):
        hotspot_stability(bands, np.ones((120, 3)), XY, find_hotspots(bands, s, XY))


def test_no_resamples_are_refused_even_without_hotspots(bands):
    with pytest.raises(InputError, match="at least one resample, not 0"):
        hotspot_stability(bands, np.ones((2, 120)), XY, [], resamples=0)
