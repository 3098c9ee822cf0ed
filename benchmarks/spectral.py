"""How fast the spectral package is, against one ``scipy.linalg.eig`` of the same matrix."""

import multiprocessing
import resource
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from flint import nmod_mat
from scipy import linalg, sparse
from scipy.sparse.csgraph import breadth_first_order

from benchmarks.measure import Timing, reference_data, timed
from taxi_aim.spectral import decompose, find_bands, jordan_structure, read_graph

_GRAPHS = {  # the component to keep, and the eigenvalues to settle
    "streets/manhattan/edges.csv": ("strong", (0, -1)),
    "streets/manhattan_mit/edges.csv": ("strong", (0,)),
    "streets/new_york/edges.csv": ("strong", (0,)),
    "digraphs/polblogs.gml": ("weak", (0, 1, -1)),
    "digraphs/celegansneural.gml": (None, (0, -1)),
    "digraphs/email-Eu-core.txt": (None, (0, 1)),
}


def load(data: Path, name: str, weight: str | None = None) -> sparse.csr_array[Any]:
    """A reference graph; street networks lose their self-loops."""
    graph, giant = read_graph(data / name, weight=weight), _GRAPHS[name][0]
    if giant == "strong":
        graph = graph.without_self_loops()
    return sparse.csr_array((graph.giant(giant) if giant else graph).matrix)


def manhattan(data: Path) -> None:
    """Chains and the decomposition relative to LAPACK, and the time of a further signal."""
    A = load(data, "streets/manhattan/edges.csv")
    eig = timed(partial(linalg.eig, A.toarray()))[1]
    print(f"Manhattan, {A.shape[0]:,} nodes\n  {'scipy.linalg.eig':34}{eig}")

    def compare(what: str, timing: Timing, target: float) -> None:
        ratios = f"{timing.wall / eig.wall:.3f} wall, {timing.cpu / eig.cpu:.3f} CPU"
        print(f"  {what:34}{timing}  ratio to eig {ratios} (target {target})", flush=True)

    chains, timing = timed(lambda: jordan_structure(A).chains())
    compare(f"{sum(chain.shape[1] - 1 for chain in chains)} generalized eigenvectors", timing, 0.1)
    d, timing = timed(partial(decompose, A))
    compare("aim decomposition", timing, 1)
    print(f"  {'bands':34}{timed(partial(find_bands, d))[1]}")
    signals = np.random.default_rng(0).random((21, A.shape[0]))
    for what, step in (("energies", d.energy), ("coefficients", d.transform)):
        median = statistics.median(timed(partial(step, s))[1].wall for s in signals)
        print(f"  {what + ' of a further signal':34}{1000 * median:8.1f} ms wall (target 50)")


def kernel_dimensions(data: Path) -> None:
    """The exact kernel dimensions of each reference graph."""
    print("Kernel dimensions (target 30 s a graph)")
    for name, (_, eigenvalues) in _GRAPHS.items():
        A = load(data, name)
        found = [timed(partial(jordan_structure, A, value)) for value in eigenvalues]
        total = Timing(sum(t.wall for _, t in found), sum(t.cpu for _, t in found))
        sizes = ", ".join(f"{s.algebraic_multiplicity} at {s.eigenvalue}" for s, _ in found)
        print(f"  {name:34}{total}  {sizes}", flush=True)


def filled_in(data: Path) -> None:
    """Graphs whose elimination fills in, each beside a peer."""
    print("Graphs that fill in, as the least of five runs")
    rng = np.random.default_rng(0)
    dense = rng.integers(2, size=(400, 400))
    residues = nmod_mat(dense.tolist(), 2**61 - 1)
    _in_turns(
        "400 dense nodes, to FLINT's rank", partial(jordan_structure, dense), residues.rank, 5
    )
    blogs = load(data, "digraphs/polblogs.gml")
    _in_turns(
        "decompose on the blogs, to eig",
        partial(decompose, blogs),
        partial(linalg.eig, blogs.toarray()),
        3,
    )
    n, edges = 7000, 100_000
    A = sparse.csr_array(
        (np.ones(edges), np.divmod(rng.choice(n * n, edges, replace=False), n)), shape=(n, n)
    )
    timing = timed(partial(jordan_structure, A))[1]
    print(f"  {'7,000 nodes, 100,000 edges, once':34}{timing}  (target 120 s)")


def _in_turns(
    what: str, ours: Callable[[], object], peer: Callable[[], object], target: int
) -> None:
    own, other = np.min([[timed(step)[1].wall for step in (ours, peer)] for _ in range(5)], axis=0)
    print(
        f"  {what:34}{own:8.3f} s against {other:.3f} s: {own / other:.1f} (target {target})",
        flush=True,
    )


def street_like(n_nodes: int) -> sparse.csr_array[Any]:
    """A long grid of alternating one-way streets, some two-way and some blocks missing."""
    rng = np.random.default_rng(0)
    width = max(4, int(np.sqrt(n_nodes / 6)))
    nodes = np.arange((n_nodes * 5 // 4 // width + 4) * width).reshape(-1, width)
    edges = []
    for lines in (nodes, nodes.T):
        for k, line in enumerate(lines):
            forward = np.column_stack([line[:-1], line[1:]])[rng.random(len(line) - 1) > 0.06]
            two_way = rng.random(len(forward)) < (1.0 if k % 7 == 0 else 0.05)
            along = forward if k % 2 else forward[:, ::-1]
            edges += [along, along[two_way, ::-1]]
    sources, targets = np.vstack(edges).T
    A = sparse.csr_array((np.ones(len(sources)), (sources, targets)), shape=(nodes.size,) * 2)
    reached = breadth_first_order(A, int(nodes[0, 0]), directed=False, return_predecessors=False)
    kept = np.sort(reached[:n_nodes])
    return sparse.csr_array(A[kept][:, kept])


def measure_size(n_nodes: int) -> str:
    """Decompose one generated network; the peak memory is that of the whole process."""
    A = street_like(n_nodes)
    d, timing = timed(partial(decompose, A))
    unit = 1 if sys.platform == "darwin" else 1024
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    s = np.random.default_rng(0).random(d.n_nodes)
    error = np.linalg.norm(d.inverse(d.transform(s)) - s) / np.linalg.norm(s)
    return (
        f"{d.n_nodes:7,} nodes {A.nnz:7,} edges {timing} {peak_gb:6.2f} GB peak  "
        f"zero component {d.dimensions[d.eigenvalues == 0].sum():,}, round-trip error {error:.0e}"
    )


def at_sizes(sizes: list[int]) -> None:
    """Decompose generated networks, each in a fresh process."""
    print("The aim decomposition of generated networks")
    for size in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measure_size, size).result(), flush=True)


def on_reference_graphs() -> None:
    """The measurements on real graphs."""
    manhattan(reference_data())
    kernel_dimensions(reference_data())
    filled_in(reference_data())
