"""What a run leaves for people to read."""

from pathlib import Path

from tasks.output import stage
from taxi_aim.quality.data_docs import write_data_docs
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.publication import Publication
from taxi_aim.workspace.state import Run


@stage("publish warehouse")
def publish_tables(workspace: Workspace, publication: Publication, runs: list[Run]) -> None:
    """Build the next warehouse and rename it into place."""
    from taxi_aim.warehouse.build import publish_warehouse

    in_utc = [{**dict(run), "published_at": run.published_at.replace(tzinfo=None)} for run in runs]
    publish_warehouse(workspace, publication.manifest(), {**publication.rows(), "runs": in_utc})


@stage("build Data Docs")
def publish_data_docs(index: Path, checks: list[tuple[str, Path]]) -> None:
    """Gather the pages of the current checks into one site."""
    write_data_docs(index, checks)


@stage("write report")
def publish_report(workspace: Workspace) -> list[str]:
    """Write the report; returns the outputs that it keeps in the store."""
    from taxi_aim.report.write import write_report

    return [workspace.name_of(folder) for folder in write_report(workspace, workspace.report)]
