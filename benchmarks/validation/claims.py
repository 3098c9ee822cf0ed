"""The paper's claims beside our figures. Each verdict follows from a rule, stated on the page."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import linalg

from benchmarks.measure import timed
from benchmarks.spectral import load
from benchmarks.validation.page import markdown_table
from benchmarks.validation.routes import zones_at
from taxi_aim import spectral
from taxi_aim.arrays import Floats, to_metres
from taxi_aim.ingest.network import load_network
from taxi_aim.store.manifest import Manifest
from taxi_aim.store.stages import DECOMPOSITIONS, NETWORK, SIGNALS
from taxi_aim.streets.zones import Zones

_SIGNAL = "summer_friday_21h"
_SAME_PLACE_M = 300
_MOST_CONDITION = 1e10
_VERDICTS = {True: "reproduced", False: "different", None: "not testable"}


class Claim(NamedTuple):
    """`holds` is None if our data cannot decide it."""

    subject: str
    paper: str
    ours: str
    holds: bool | None


@dataclass(frozen=True)
class Ranking:
    """A signal's energy in one transform, and where the components that hold 60% peak."""

    shares: Floats
    zero_share: float
    peaks: list[int]
    condition: float

    def verdict(self, *, holds: bool) -> bool | None:
        """A comparison with this transform, unless its basis is too ill-conditioned to rank by."""
        return holds if self.condition < _MOST_CONDITION else None

    def __str__(self) -> str:
        return (
            f"{len(self.peaks)}; the largest has {self.shares.max():,.0%}"
            f" (condition of the basis {self.condition:.0e})"
        )


def claims_table(data: Path, manifest: Manifest, zones: Zones) -> str:
    """Every claim with its verdict."""
    nodes = load_network(manifest.output(NETWORK)).nodes
    signal = manifest.output(SIGNALS, _SIGNAL)
    s = pl.read_parquet(signal.table("signal_values"))["mean_trips"].to_numpy()
    stored = manifest.output(DECOMPOSITIONS, "aim")["decomposition"]
    aim = spectral.load_decomposition(stored)
    by_aim = _rank(aim, s)
    by_vectors = _rank(spectral.decompose(aim, "eigenvector"), s)
    as_printed = _rank(spectral.compute_missing(aim).decomposition, s)
    hotspots = pl.read_parquet(signal.table("hotspots"))
    claims = [
        *_blogs(data),
        *_kernels(aim),
        *_energies(by_aim, by_vectors, as_printed),
        _same_places(nodes, by_aim, by_vectors),
        *_named_places(zones, nodes[by_aim.peaks[:2]], hotspots),
        *_speed(data),
    ]
    rows = [(*claim[:3], _VERDICTS[claim.holds]) for claim in claims]
    return markdown_table(("Claim", "The paper", "Here", "Verdict"), rows)


def _rank(transform: spectral.Decomposition, s: Floats) -> Ranking:
    shares = transform.energy(s) / (s @ s)
    peaks = [int(np.abs(transform.project(s, int(i))).argmax()) for i in transform.strongest(s)]
    return Ranking(shares, shares[transform.eigenvalues == 0].sum(), peaks, transform.condition)


def _blogs(data: Path) -> Iterator[Claim]:
    A = load(data, "digraphs/polblogs.gml")
    spectrum = {each.eigenvalue: each for each in spectral.integer_spectrum(A)}
    defective = [f"{complex(value).real:g}" for value, each in spectrum.items() if each.index > 1]
    for subject, paper, ours in (
        ("nodes and edges", "1,222 and 19,024", f"{A.shape[0]:,} and {A.nnz:,}"),
        ("dimension of the kernel", "439", str(spectrum[0].geometric_multiplicity)),
        ("zero eigenvalues", "548", str(spectrum[0].algebraic_multiplicity)),
        (
            "rank of LAPACK's eigenvectors",
            "910",
            str(np.linalg.matrix_rank(linalg.eig(A.toarray())[1])),
        ),
        ("defective eigenvalues", "0", ", ".join(defective)),
    ):
        yield Claim(f"Political blogs: {subject}", paper, ours, paper == ours)


def _kernels(aim: spectral.Decomposition) -> Iterator[Claim]:
    kernels = aim.kernel_dimensions[int(np.abs(aim.eigenvalues).argmin())]
    yield Claim(
        "Manhattan: kernel sizes of A, A², …",
        "446, 596, 654, 678, 692, 700 of 6,408",
        f"{', '.join(map(str, kernels))} of {aim.n_nodes:,}",
        None,
    )
    missing = kernels[-1] - kernels[0]
    yield Claim("Manhattan lacks eigenvectors at zero", "253", str(missing), missing > 0)
    yield Claim("Longest Jordan chain", "2 found, at most 4", str(len(kernels)), len(kernels) <= 4)


def _energies(aim: Ranking, vectors: Ranking, printed: Ranking) -> Iterator[Claim]:
    for name, each in (("AIM", aim), ("`compute_missing` as printed", printed)):
        share = each.zero_share
        yield Claim(
            f"Energy at zero, by {name}", "under 1%", f"{share:.1%}", bool(abs(share) < 0.01)
        )
    for name, each, count, largest in (
        ("eigenvectors", vectors, 84, "1.6%"),
        ("`compute_missing` as printed", printed, 2, "30%"),
        ("AIM", aim, 2, "30%"),
    ):
        close = count / 2 <= len(each.peaks) <= count * 2
        close &= bool(0.5 <= 100 * each.shares.max() / float(largest[:-1]) <= 2)
        paper = f"{count}; the largest has {largest}"
        yield Claim(f"Components that hold 60%, by {name}", paper, str(each), close)
    counts = len(aim.peaks), len(vectors.peaks)
    ours = "{} against {}".format(*counts)
    yield Claim(
        "AIM needs fewer than eigenvectors",
        "2 against 84",
        ours,
        vectors.verdict(holds=counts[0] < counts[1]),
    )


def _same_places(nodes: pl.DataFrame, aim: Ranking, vectors: Ranking) -> Claim:
    xy_m = to_metres(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    apart_m = np.linalg.norm(xy_m[aim.peaks, None] - xy_m[vectors.peaks], axis=2)
    shared = int((apart_m.min(axis=1) <= _SAME_PLACE_M).sum())
    ours = f"{shared} of AIM's {len(aim.peaks)} peaks are within {_SAME_PLACE_M} m of the other's"
    return Claim(
        "Both point to the same places",
        "yes",
        ours,
        vectors.verdict(holds=2 * shared > len(aim.peaks)),
    )


def _named_places(zones: Zones, peaks: pl.DataFrame, hotspots: pl.DataFrame) -> Iterator[Claim]:
    name_of = dict(zip(zones.ids, zones.names, strict=True))

    def names(places: pl.DataFrame) -> list[str]:
        found = zones_at(zones, places["lat"].to_numpy(), places["lon"].to_numpy())
        return [name_of.get(zone) or "no zone" for zone in found]

    wanted, strongest = ("Gramercy", "Lenox Hill"), names(peaks)
    both = all(any(place in name for name in strongest) for place in wanted)
    paper = "Gramercy Park; Lenox Hill"
    yield Claim("Where the two strongest components peak", paper, "; ".join(strongest), both)
    for place in wanted:
        ranks = [str(rank) for rank, name in enumerate(names(hotspots), 1) if place in name]
        ours = f"rank {', '.join(ranks)}" if ranks else "none"
        yield Claim(f"A hotspot in {place}", "yes", f"{ours} of {len(hotspots)}", bool(ranks))


def _speed(data: Path) -> Iterator[Claim]:
    A = load(data, "streets/manhattan/edges.csv")
    peer = timed(partial(linalg.eig, A.toarray()))[1].cpu
    aim = timed(partial(spectral.decompose, A))[1].cpu
    chains = timed(lambda: spectral.jordan_structure(A).chains())[1].cpu
    yield Claim(
        "AIM takes minutes",
        "5 minutes on 16 cores",
        f"{aim:.0f} s of CPU: {aim / peer:.2f} times `scipy.linalg.eig` ({peer:.0f} s)",
        aim <= 5 * 60,
    )
    yield Claim(
        "Jordan chains cost far more than AIM",
        "a week a pass on 30 machines, three months in all",
        f"all chains in {chains:.1f} s of CPU: {chains / peer:.3f} times `scipy.linalg.eig`",
        chains > 10 * aim,
    )
