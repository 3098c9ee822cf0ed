import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from taxi_aim.errors import InputError
from taxi_aim.spectral import decompose, find_bands, load_bands, load_decomposition
from tests.spectral.graphs import MIXED, cycle, matrices, random_digraph


def merged_by_definition(d):
    """The merging rule on explicit projectors."""
    groups = {}
    for i, value in enumerate(d.eigenvalues):
        if value:
            groups.setdefault((value.real, abs(value.imag)), set()).add(i)
    bands = [(g, sum(d.project(np.eye(d.n_nodes), i) for i in g).real) for g in groups.values()]
    while True:
        ratios = [np.sum(P**2) / np.trace(P) for _, P in bands]
        if max(ratios) <= 9:
            return {frozenset(members) for members, _ in bands}
        worst, P = bands.pop(int(np.argmax(ratios)))
        other, Q = bands.pop(int(np.argmin([np.sum(P * Q) / np.linalg.norm(Q) for _, Q in bands])))
        bands.append((worst | other, P + Q))


@pytest.mark.parametrize("seed", range(3))
def test_bands_follow_the_merging_rule(seed):
    d = decompose(random_digraph(70, 3, seed))
    bands = find_bands(d)
    found = {frozenset(np.flatnonzero(bands.band_of == b).tolist()) for b in range(1, len(bands))}
    assert found == merged_by_definition(d)
    assert max(map(len, found)) > 2


@given(matrices, st.sampled_from([1, 0.6 + 0.8j]))
def test_bands_are_well_conditioned_sums_of_components(A, scale):
    d = decompose(scale * A)
    bands, s = find_bands(d), np.random.default_rng(0).random(len(A))
    assert np.array_equal(bands.band_of == 0, d.eigenvalues == 0)
    assert np.array_equal(bands.dimensions, np.bincount(bands.band_of, d.dimensions))
    assert_allclose(bands.energy(s), np.bincount(bands.band_of, d.energy(s)), atol=1e-7)
    for band in np.flatnonzero(bands.dimensions):
        norm = np.linalg.norm(bands.project(np.eye(len(A)), band))
        assert bands.conditions[band] == pytest.approx(norm / np.sqrt(bands.dimensions[band]))
        assert bands.conditions[band] <= 3 + 1e-8
        assert bands.node_parts(s, band).sum() == pytest.approx(bands.energy(s)[band], abs=1e-7)


def test_nearly_parallel_eigenvectors_cancel_within_one_band():
    d = decompose([[1, 300, 0], [0, 1 + 3e-5, 0], [0, 0, 3]])
    bands = find_bands(d)
    assert d.energy([1, 1, 1]).min() < -1e6
    assert_allclose(bands.energy([1, 1, 1]), [0, 1, 2], atol=1e-7)
    assert_allclose(bands.conditions, 1, atol=1e-6)


def test_band_zero_is_empty_on_a_regular_graph_and_alone_on_an_acyclic_one():
    assert find_bands(decompose(cycle(4))).dimensions.tolist() == [0, 1, 2, 1]
    assert find_bands(decompose(np.eye(3, k=1))).energy([1, 2, 2]).tolist() == [9]


@pytest.mark.parametrize("A", [MIXED.matrix, 1j * MIXED.matrix, [[0]]])
def test_what_is_loaded_answers_like_what_was_saved(tmp_path, A):
    d = decompose(A)
    bands, s = find_bands(d), np.arange(1.0, d.n_nodes + 1)
    d.save(tmp_path)
    bands.save(tmp_path)
    loaded = load_decomposition(tmp_path)
    loaded.save(tmp_path)  # over the very files that it has mapped
    assert (loaded.method, loaded.kernel_dimensions) == (d.method, d.kernel_dimensions)
    assert (loaded.condition, loaded.warnings) == (d.condition, d.warnings)
    assert_allclose(loaded.energy(s), d.energy(s))
    assert loaded.total_variation(0) == pytest.approx(d.total_variation(0))
    assert np.array_equal(find_bands(loaded).band_of, bands.band_of)
    assert_allclose(load_bands(tmp_path, loaded).energy(s), bands.energy(s))
    assert {path.suffix for path in tmp_path.iterdir()} == {".npy", ".json"}


def test_missing_damaged_and_foreign_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="cannot load"):
        load_decomposition(tmp_path)
    d = decompose(cycle(4))
    d.save(tmp_path)
    find_bands(d).save(tmp_path)
    with pytest.raises(InputError, match="another decomposition"):
        load_bands(tmp_path, decompose(cycle(5)))
    (tmp_path / "decomposition.duals.npy").write_bytes(b"")
    with pytest.raises(InputError, match="cannot load"):
        load_decomposition(tmp_path)
