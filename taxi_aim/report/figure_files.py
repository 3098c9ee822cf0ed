"""The report's figures as files, drawn by Matplotlib."""

import logging
import re
import warnings
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure as Canvas

from taxi_aim.atomic import new_file
from taxi_aim.report.figures import Figure, network_figures, signal_figures
from taxi_aim.report.projections import project_signals
from taxi_aim.report.published import read_published
from taxi_aim.report.streets import Streets
from taxi_aim.report.wording import figure_credit
from taxi_aim.workspace.folder import Workspace

FigureFormat = Literal["png", "svg", "pdf"]

_log = logging.getLogger(__name__)


def write_figures(workspace: Workspace, folder: Path, form: FigureFormat = "png") -> list[Path]:
    """Write the network's figures and those of every signal; returns the files."""
    published = read_published(workspace)
    projections = project_signals(published)
    figures = {figure.name: figure for figure in network_figures(published.components)}
    for signal in published.signals:
        stem = re.sub(r"\W", "_", signal.name.lower())[:60]
        while f"{stem}-signal-map" in figures:
            stem += "_"
        for figure in signal_figures(published, signal, projections[signal.name]):
            figures[f"{stem}-{figure.name}"] = figure
    credit = figure_credit(published)
    # A dollar sign in a signal's name is not mathematics.
    with (
        rc_context({"text.parse_math": False, "font.size": 9}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", "Glyph")
        for name, figure in figures.items():
            with new_file(folder / f"{name}.{form}") as draft:
                _draw(figure, published.streets, credit).savefig(draft, format=form, dpi=200)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _log.warning("Note: %s", message)
    return [folder / f"{name}.{form}" for name in figures]


def _draw(figure: Figure, streets: Streets, credit: str) -> Canvas:
    canvas = Canvas((7, 8 if figure.layout == "map" else 4.4), layout="constrained")
    axes = canvas.subplots()
    if figure.layout == "map":
        ends = np.stack([streets.xy_m[streets.tail], streets.xy_m[streets.head]], axis=1) / 1000
        axes.add_collection(LineCollection(list(ends), colors="#d5d9de", linewidths=0.4, zorder=0))
    for series in figure.series:
        x, y, colour, label = series.x, series.y, series.colour, series.label
        if series.kind == "dots":
            axes.scatter(x, y, s=(2 * series.size) ** 2, color=colour, linewidths=0, label=label)
        else:
            axes.vlines(x, 0, y, colors=colour, linewidths=series.size, label=label)
    if figure.layout != "chart":
        axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=figure.x_label, ylabel=figure.y_label)
    axes.set_title(figure.title, loc="left", fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    canvas.legend(title=figure.legend_title, loc="outside right upper", frameon=False)
    canvas.supxlabel(credit, fontsize=6, color="#5b6572")
    return canvas
