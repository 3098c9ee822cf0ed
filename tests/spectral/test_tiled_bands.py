import igraph
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import linalg, sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral import (
    decompose,
    find_hotspots,
    find_tiled_bands,
    found_again,
    load_tiled_bands,
)
from tests.spectral.graphs import cycle, one_way_grid, random_digraph, seeds


def grid(rows, columns, seed=0):
    """One-way streets, of which a few blocks are two-way."""
    A = np.asarray(one_way_grid(rows, columns), float)
    A += A.T * (np.random.default_rng(seed).random(A.shape) < 0.15)
    return sparse.csr_array(A), 200.0 * np.argwhere(np.ones((rows, columns)))


@pytest.fixture(scope="module")
def city():
    A, xy = grid(20, 60)
    return A, xy, find_tiled_bands(A, xy, tile_nodes=300)


@pytest.mark.filterwarnings("ignore::taxi_aim.spectral.SpectralWarning")
@pytest.mark.parametrize("turn", [1, np.exp(0.001j)])
def test_one_tile_has_the_true_projectors_of_the_smoothest_eigenvalues(turn):
    A, xy = grid(14, 14)
    s = np.random.default_rng(0).random(len(xy))
    dense, tiled = decompose(turn * A, "aim-oblique"), find_tiled_bands(turn * A, xy)
    smoothest = range(tiled.dimensions[1:5].sum())
    np.testing.assert_allclose(
        sum(tiled.project(s, band) for band in range(1, 5)),
        sum(dense.project(s, component) for component in smoothest),
        atol=1e-4,
    )


@settings(max_examples=5)
@given(seeds)
def test_the_bands_of_all_tiles_add_up_to_the_signal(city, seed):
    _, xy, bands = city
    s = np.random.default_rng(seed).exponential(size=len(xy))
    parts = np.array([bands.project(s, band) for band in range(len(bands))])

    np.testing.assert_allclose(parts.sum(axis=0), s, atol=1e-8)
    np.testing.assert_allclose(parts @ s, bands.energy(s), atol=1e-7)
    assert bands.covered_share(s) == pytest.approx((parts[1:] @ s).sum() / (s @ s))
    assert (np.count_nonzero(parts[1:], axis=1) <= 300).all()
    assert bands.tile_of.max() == 3
    assert bands.conditions[1:].max() <= 3 + 1e-6


def test_a_smooth_signal_is_mostly_covered_and_noise_is_not(city):
    _, xy, bands = city
    signals = np.column_stack([np.ones(len(xy)), np.random.default_rng(0).normal(size=len(xy))])
    smooth, rough = bands.covered_share(signals)
    assert rough < 0.25
    assert smooth > 0.7


@pytest.mark.parametrize("node", [0, 614, 615, 1199])
def test_a_spike_is_found_in_the_rest_even_at_the_edge_of_a_tile(city, node):
    _, xy, bands = city
    s = np.random.default_rng(0).normal(size=len(xy))
    s[node] = 12
    first = find_hotspots(bands, s, xy)[0]
    assert (first.node, first.band) == (node, 0)
    assert found_again(bands, np.column_stack([s, np.roll(s, 300)]), xy, [first], count=1) == [0.5]


@pytest.mark.parametrize(
    "A",
    [
        np.zeros((1, 1)),
        np.eye(70, k=1),
        np.eye(70),
        cycle(70),
        np.kron(np.eye(35), [[0, 1], [1, 0]]) + np.eye(70, k=2),
        -1e6 * random_digraph(70, 3, 0),
        igraph.Graph.Star(70),
    ],
    ids=["one node", "path", "loops", "cycle", "defective", "negative", "star"],
)
def test_any_graph_gives_bands_and_hotspots(A):
    n = A.vcount() if isinstance(A, igraph.Graph) else A.shape[0]
    s, xy = 1.0 + np.arange(n), np.zeros((n, 2))
    bands = find_tiled_bands(A, xy, tile_nodes=40)
    assert np.abs(bands.energy(s)).sum() < 3 * (s @ s)
    assert len(find_hotspots(bands, s, xy)) == 1


def test_saved_bands_give_the_same_hotspots(city, tmp_path):
    _, xy, bands = city
    s = np.random.default_rng(0).random(len(xy))
    bands.save(tmp_path)
    assert find_hotspots(load_tiled_bands(tmp_path), s, xy) == find_hotspots(bands, s, xy)


def test_misshapen_arguments_are_refused(city):
    A, xy, _ = city
    with pytest.raises(InputError, match="positions has shape"):
        find_tiled_bands(A, xy[1:])
    with pytest.raises(InputError, match="at least one node"):
        find_tiled_bands(A, xy, tile_nodes=0)


def test_a_tile_whose_eigenvalues_cannot_be_sorted_is_left_to_band_zero(monkeypatch):
    def fail(*_, **__):
        raise linalg.LinAlgError

    monkeypatch.setattr(linalg, "schur", fail)
    A, xy = grid(8, 8)
    bands = find_tiled_bands(A, xy)

    assert bands.dimensions.tolist() == [64]
    assert bands.covered_share(np.ones(64)) == 0
