"""A page with the map of a change in traffic."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from taxi_aim.atomic import write_text
from taxi_aim.report.notices import TRUST, data_notices
from taxi_aim.report.packing import pack
from taxi_aim.report.published import read_basis
from taxi_aim.report.render import render_page
from taxi_aim.report.scales import difference_scale
from taxi_aim.report.streets import map_content
from taxi_aim.report.wording import credit_lines
from taxi_aim.warehouse.connect import connect
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    import polars as pl


def write_difference_map(
    workspace: Workspace,
    changes: "pl.DataFrame",
    output: Path,
    *,
    title: str = "Change in traffic",
    notes: Sequence[str] = (),
    unit: str = "trips",
    closed: Iterable[int] = (),
) -> None:
    """Write one HTML file that shows where traffic rises and falls.

    Args:
        workspace: Whose network is drawn, in and beyond its region.
        changes: ``edge_id``, ``trips_before`` and ``trips_after``, shown as they are given. The
            edges that it does not list are unchanged.
        output: The file to write.
        title: The page's heading.
        notes: Sentences to show under the heading.
        unit: What the numbers count, such as ``trips an hour``.
        closed: The ids of the edges to mark as closed.

    """
    with connect(workspace.root) as connection:
        basis = read_basis(connection, everywhere=True)
    # On the whole network, an edge's id is its position.
    edges, closed_edges = changes["edge_id"].to_list(), [int(edge) for edge in closed]
    if unknown := {*edges, *closed_edges}.difference(basis.streets.edge_ids.tolist()):
        raise ValueError(f"The network has no edge {min(unknown)}.")
    before, after = (
        np.array(changes[name].fill_null(0).to_list(), float)
        for name in ("trips_before", "trips_after")
    )
    content = map_content(basis.streets) | {
        "edges": edges,
        "before": pack(before, width=4),
        "change": pack(np.abs(after - before), width=4),
        "falls": np.flatnonzero(after < before).tolist(),
        "closed": closed_edges,
        "scale": difference_scale(after - before)._asdict(),
        "unit": unit,
    }
    page = render_page(
        "difference",
        ["main"],
        content,
        title=title,
        notes=notes,
        unit=unit,
        rising=int((after > before).sum()),
        falling=int((after < before).sum()),
        trust=TRUST,
        notices=data_notices(basis),
        credits=credit_lines(basis),
    )
    write_text(output, page)
