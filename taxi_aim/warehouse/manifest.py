"""The outputs behind a warehouse. It is stored inside, so the two always agree."""

from pydantic import BaseModel


class PublishedBatch(BaseModel):
    """The partitions of one trip file."""

    source_file: str
    trips: str
    counts: str
    estimated: bool


class Manifest(BaseModel):
    """Folders are named relative to the workspace, which stood at `location`."""

    location: str
    network: str
    trees: str
    coverage: str
    decompositions: dict[str, str]
    signals: dict[str, str]
    batches: list[PublishedBatch]
    estimated_speed_kmh: float
    max_duration_s: int
    streets: str
    synthetic: bool
