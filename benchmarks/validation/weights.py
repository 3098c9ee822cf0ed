"""Manhattan's Jordan structure with and without the lengths of its streets."""

from pathlib import Path

import numpy as np

from benchmarks.spectral import load
from benchmarks.validation.page import markdown_table
from taxi_aim import spectral


def weights_table(data: Path) -> str:
    """The matrix of 0 and 1 beside the paper's own, which holds the lengths."""
    plain, lengths = (_facts(data, weight) for weight in (None, "length"))
    rows = [(fact, plain[fact], lengths[fact]) for fact in plain]
    return markdown_table(("Manhattan", "0/1", "Weighted by length"), rows)


def _facts(data: Path, weight: str | None) -> dict[str, str]:
    d = spectral.decompose(load(data, "streets/manhattan/edges.csv", weight))
    zero = int(np.abs(d.eigenvalues).argmin())
    kernels, sizes = d.kernel_dimensions[zero], np.abs(d.eigenvalues[d.eigenvalues != 0])
    repeated = (d.dimensions > 1) & (d.eigenvalues != 0)
    return {
        "Kernel sizes of A, A², …": ", ".join(map(str, kernels)),
        "Are they exact?": "yes" if d.exact[zero] else "no",
        "Eigenvectors that zero lacks": str(kernels[-1] - kernels[0]),
        "Components of `aim`": f"{len(d):,}",
        "Other components with several eigenvalues": "; ".join(
            f"{d.dimensions[i]} at {d.eigenvalues[i].real:.1g}, "
            + ("exact" if d.exact[i] else "not exact")
            for i in np.flatnonzero(repeated)
        ),
        "Smallest nonzero eigenvalue, over the largest": f"{sizes.min() / sizes.max():.0e}",
        "Condition of the basis": f"{d.condition:.0e}",
        "Error of the round trip": f"{d.residuals.round_trip:.0e}",
        "Warnings": str(len(d.warnings)),
    }
