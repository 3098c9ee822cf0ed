"""The outputs behind a warehouse. It is stored inside, so the two always agree."""

from pathlib import Path

from pydantic import BaseModel

from taxi_aim.store.layout import FORMAT, TABLES_REVISION
from taxi_aim.store.stage import Output, Stage


class PublishedFile(BaseModel):
    """A trip file that counts. `estimated` is true if any of its ends or durations are."""

    source_file: str
    estimated: bool


class Manifest(BaseModel):
    """One publication.

    Attributes:
        format: The workspace format whose tables the warehouse has.
        tables_revision: The revision of those tables within that format.
        location: Where the workspace is.
        outputs: For each stage, the names of its outputs by the ids of their subjects.
        files: The trip files by the same ids, in the order of their names.
        estimated_speed_kmh: The speed of the trips that have no duration.
        max_duration_s: The longest that a trip can last.
        streets: The name of the street file.
        synthetic: Whether this is the demo.
        scale_factor: How many real trips one counted trip stands for.

    """

    format: int = FORMAT
    tables_revision: int = TABLES_REVISION
    location: str
    outputs: dict[str, dict[str, str]]
    files: dict[str, PublishedFile]
    estimated_speed_kmh: float
    max_duration_s: int
    streets: str
    synthetic: bool
    scale_factor: float = 1

    def output(self, stage: Stage, subject: str = "") -> Output:
        """Return a stage's single output, or that for one file, signal or method."""
        return Output(stage, Path(self.location, self.outputs[stage.name][subject]))

    def outputs_of(self, stage: Stage) -> dict[str, Output]:
        """Return all outputs of a stage; none if an earlier release published without it."""
        return {
            subject: self.output(stage, subject) for subject in self.outputs.get(stage.name, ())
        }
