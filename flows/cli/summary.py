"""The summary with which a run ends."""

import shlex
from collections.abc import Iterator

import typer

from flows.cli.app import workspace_flag
from flows.cli.printing import format_table, printable
from taxi_aim.resources import quote_text
from taxi_aim.store.headlines import cell_table, hotspot_key
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Results, RunOutcome, plural

_MOST_REMARKS = 12
_TOP = 5


def print_outcome(workspace: Workspace, outcome: RunOutcome, signal: str | None) -> None:
    """Results to standard output; notes, warnings and files set aside to standard error."""
    results = outcome.results
    if outcome.published:
        _remark("Note", results.notes)
    _remark(
        "Passed over",
        [
            f"{name}: {why.removeprefix(name).lstrip(': ')}"
            for name, why in outcome.passed_over.items()
        ],
    )
    if outcome.published:
        _remark(
            "Warning",
            [
                f"{name}: {failure}"
                for name, failure in results.unmet
                if name not in outcome.set_aside
            ],
        )
    _remark("Warning", results.warnings)
    if outcome.published or not outcome.set_aside:
        typer.echo(printable("\n".join(_summary(workspace, outcome, signal))))
    _remark("Set aside", list(outcome.set_aside.values()))
    if outcome.set_aside and not outcome.published:
        typer.echo("Nothing else is new: the warehouse stays as it was.", err=True)


def format_accounting(results: Results) -> Iterator[str]:
    """What became of all rows."""
    total = sum(results.outcomes.values())
    rows = [
        (name, f"{count:,}", f"{count / total:.1%}") for name, count in results.outcomes.items()
    ]
    yield f"{plural(total, 'row')} in {plural(results.files, 'file')}:"
    yield format_table(("Outcome", "Rows", "Share"), rows, "  ")
    remarks = {
        "had latitude and longitude swapped, and were repaired": results.repaired,
        "are estimated: their ends were drawn within their zones": results.drawn_in_zones,
        "are estimated: their durations come from their paths": results.timed_by_path,
        "are estimated: their rounded times were spread out": results.spread_in_time,
    }
    yield from (f"  {count:,} routed trips {what}." for what, count in remarks.items() if count)


def _summary(workspace: Workspace, outcome: RunOutcome, signal: str | None) -> Iterator[str]:
    results = outcome.results
    if not outcome.published:
        yield outcome.headline()
    yield ""
    yield from format_accounting(results)
    signal = signal or "all"
    if places := results.hotspots.get(signal):
        yield f"\nTop hotspots of the signal {signal}:"
        yield format_table(*cell_table(places[:_TOP]), "  ")
        yield from (f"  {line}" for line in hotspot_key(places))
    if alerts := outcome.new_alerts:
        strongest = f", of which the strongest {_TOP}" if len(alerts) > _TOP else ""
        yield f"\n{plural(len(alerts), 'new alert')}{strongest}:"
        yield format_table(*cell_table(alerts[:_TOP]), "  ")
    query = f"from hotspots where signal = {quote_text(signal)} order by rank"
    quoted = shlex.quote(query) if set(query) & set('"$`\\!') else f'"{query}"'
    yield f"\nWarehouse: {workspace.warehouse}"
    yield f"Report:    {workspace.report}"
    yield f"Try:       taxi-aim sql {quoted}{workspace_flag(workspace.root)}"


def _remark(kind: str, remarks: list[str]) -> None:
    for remark in remarks[:_MOST_REMARKS]:
        typer.echo(f"{kind}: {printable(remark)}", err=True)
    if len(remarks) > _MOST_REMARKS:
        typer.echo(f"{kind}: {len(remarks) - _MOST_REMARKS} more; see `taxi-aim status`.", err=True)
