"""What a run leaves for people to read."""

from pathlib import Path

from tasks.registry import step
from taxi_aim.quality.data_docs import write_data_docs
from taxi_aim.warehouse.publication import Publication
from taxi_aim.workspace.folder import Workspace
from taxi_aim.workspace.state import Run


@step("publish warehouse")
def publish_tables(warehouse: Path, publication: Publication, runs: list[Run]) -> None:
    """Build the next warehouse and rename it into place."""
    from taxi_aim.warehouse.build import publish_warehouse

    publish_warehouse(warehouse, publication.manifest(), publication.rows(runs))


@step("build Data Docs")
def publish_data_docs(index: Path, publication: Publication) -> None:
    """Gather the pages of the current checks into one site."""
    write_data_docs(index, publication.checks())


@step("write report")
def publish_report(workspace: Workspace) -> None:
    """Write the report on what the warehouse holds."""
    from taxi_aim.report.write import write_report

    write_report(workspace, workspace.report)
