"""The ``spectrum`` and ``transform`` commands."""

import json
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.app import DEFAULT_WORKSPACE, WorkspaceOption, app
from flows.cli.printing import printable
from flows.cli.rows import FormatOption, RowFormat, print_rows
from taxi_aim.errors import InputError

if TYPE_CHECKING:
    from taxi_aim.spectral import LabelledGraph


class _Giant(StrEnum):
    WEAK = "weak"
    STRONG = "strong"


class _Shift(StrEnum):
    ADJACENCY = "adjacency"
    LAPLACIAN = "laplacian"


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _tell("Working", [record.getMessage()])


class _Show(StrEnum):
    ENERGY = "energy"
    COEFFICIENTS = "coefficients"


_GraphArgument = Annotated[
    Path,
    typer.Argument(
        metavar="GRAPH", help="An edge list, a matrix, or a file such as GML or GraphML."
    ),
]
_GiantOption = Annotated[
    _Giant | None, typer.Option(help="Keep only the largest connected component.")
]
_WeightOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The attribute or column of the weights; else all are 1."),
]
_ColumnsOption = Annotated[
    str | None,
    typer.Option(metavar="FROM,TO", help="An edge list's columns, by name or by number from 1."),
]
_GraphFormatOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The format of a text file, such as edges or matrix; else detected."
    ),
]
_LoopsOption = Annotated[bool, typer.Option(help="Keep or drop the edges from a node to itself.")]


@app.command()
def spectrum(
    path: _GraphArgument,
    giant: _GiantOption = None,
    weight: _WeightOption = None,
    columns: _ColumnsOption = None,
    self_loops: _LoopsOption = True,
    graph_format: _GraphFormatOption = None,
    every: Annotated[
        bool,
        typer.Option("--all", help="Also find the repeated eigenvalues that are not integers."),
    ] = False,
    output: FormatOption = RowFormat.TABLE,
    _workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Print the Jordan structure of each repeated integer eigenvalue of a directed graph."""
    from taxi_aim.spectral import integer_spectrum, jordan_form
    from taxi_aim.spectral._records import structure_records

    graph = _read(path, giant, weight, columns, None, graph_format, self_loops=self_loops)
    with _reporting(path) as doubts:
        found = jordan_form(graph.matrix) if every else integer_spectrum(graph.matrix)
    records = structure_records(s for s in found if s.algebraic_multiplicity > 1)
    _print(graph, {"warnings": doubts, "notes": graph.notes}, "eigenvalues", records, output)


@app.command()
def transform(
    path: _GraphArgument,
    signal: Annotated[
        Path, typer.Argument(metavar="SIGNAL", help="A table: node ids, and a column a signal.")
    ],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="aim, aim-oblique, jordan or eigenvector.")
    ] = "aim",
    show: Annotated[
        _Show, typer.Option(help="A row for each component's energy, or for each coefficient.")
    ] = _Show.ENERGY,
    top: Annotated[
        int | None, typer.Option(min=1, help="Only this many components, the strongest first.")
    ] = None,
    signal_column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this signal; may be repeated.")
    ] = None,
    fill: Annotated[float | None, typer.Option(help="The value of nodes without a row.")] = None,
    node_key: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The node attribute that keys the signal, such as label."
        ),
    ] = None,
    giant: _GiantOption = None,
    weight: _WeightOption = None,
    columns: _ColumnsOption = None,
    self_loops: _LoopsOption = True,
    graph_format: _GraphFormatOption = None,
    shift: Annotated[
        _Shift, typer.Option(help="What the graph's matrix is. It decides what counts as smooth.")
    ] = _Shift.ADJACENCY,
    output: FormatOption = RowFormat.TABLE,
    _workspace: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Print the graph Fourier transform of signals on a directed graph."""
    from taxi_aim.spectral import METHODS, decompose, read_signals
    from taxi_aim.spectral._records import coefficient_records, energy_records

    if method not in METHODS:
        raise typer.BadParameter(f"choose one of {', '.join(METHODS)}.", param_hint="--method")
    graph = _read(path, giant, weight, columns, node_key, graph_format, self_loops=self_loops)
    signals = read_signals(signal, graph, names=signal_column or (), fill=fill)
    _tell("Note", signals.notes)
    with _reporting(path) as doubts:
        d = decompose(graph.matrix, method, shift=shift.value)
    _tell("Warning", d.frequency_warnings)
    facts = {
        "method": method,
        "condition": d.condition,
        "residuals": asdict(d.residuals),
        "warnings": [*doubts, *d.frequency_warnings],
        "notes": [*graph.notes, *signals.notes],
    }
    if show is _Show.ENERGY:
        _print(graph, facts, "components", energy_records(d, signals, top), output)
    else:
        _print(graph, facts, "coefficients", coefficient_records(d, signals, top), output)


def _read(
    path: Path,
    giant: _Giant | None,
    weight: str | None,
    columns: str | None,
    node_key: str | None,
    graph_format: str | None,
    *,
    self_loops: bool,
) -> "LabelledGraph":
    from taxi_aim.spectral import read_graph

    source, _, target = (part.strip() for part in (columns or "").partition(","))
    if columns is not None and not (source and target):
        raise typer.BadParameter(
            "give two columns, such as from,to or 2,3.", param_hint="--columns"
        )
    ends = (source, target) if columns else None
    graph = read_graph(path, weight=weight, columns=ends, node_key=node_key, format=graph_format)
    if not self_loops:
        graph = graph.without_self_loops()
    if giant is not None:
        graph = graph.giant(giant.value)
    _tell("Note", graph.notes)
    return graph


@contextmanager
def _reporting(path: Path) -> Iterator[list[str]]:
    """Show the library's progress and warnings, and name the file in its errors.

    The list that it yields holds the warnings once the block has ended.
    """
    from taxi_aim.spectral import SpectralWarning

    logger, progress = logging.getLogger("taxi_aim.spectral"), _Progress()
    level, doubts = logger.level, list[str]()
    logger.setLevel(logging.INFO)
    logger.addHandler(progress)
    with warnings.catch_warnings(record=True, action="always", category=SpectralWarning) as caught:
        try:
            yield doubts
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        finally:
            logger.removeHandler(progress)
            logger.setLevel(level)
    doubts += (str(warning.message) for warning in caught)
    _tell("Warning", doubts)


def _tell(kind: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        typer.echo(f"{kind}: {printable(sentence)}", err=True)


def _print(
    graph: "LabelledGraph",
    facts: dict[str, Any],
    name: str,
    records: list[dict[str, Any]],
    output: RowFormat,
) -> None:
    nodes, edges = len(graph.node_ids), int(graph.matrix.count_nonzero())
    if output is RowFormat.JSON:
        typer.echo(json.dumps({"nodes": nodes, "edges": edges, **facts, name: records}))
        return
    if output is RowFormat.TABLE:
        nothing = "" if records else f"; no repeated {name} found"
        typer.echo(f"{nodes:,} nodes, {edges:,} edges{nothing}")
    if records:
        rows = [[_cell(value, output) for value in record.values()] for record in records]
        print_rows(list(records[0]), [rows], output)


def _cell(value: object, output: RowFormat) -> object:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return f"{value:.6g}" if isinstance(value, float) and output is RowFormat.TABLE else value
