"""What the declaration of a stage holds, and where one of its outputs lies."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

Subject = Literal["file", "signal", "method", "month"]


class Part(NamedTuple):
    """An input of which a stage reads only some parts, so that the rest may change freely.

    The input's summary has a fingerprint for each part. A name may hold a setting or a subject of
    the reading stage in braces, as in ``region_{weighting}``.
    """

    stage: "Stage"
    names: tuple[str, ...]


class Against(NamedTuple):
    """An input that is read not for the stage's own signal, but for the one that it is against."""

    stage: "Stage"


@dataclass(frozen=True, eq=False, repr=False)
class Stage:
    """A step of the pipeline. Its task is given what is declared here, under the same names.

    Attributes:
        name: Its folder in the store.
        revision: Raise it when the same inputs would give another output than before.
        revised_with: A setting, one of its values, and the revision that holds with that value
            alone. It spares the outputs for the other values, where a change leaves them right.
        each: The subjects for which it has one output each. With none, it has a single output.
            The months are the parts of the stage ``alert-history``.
        sources: The user's files that it reads: ``streets``, ``zones``, ``region``, ``weights``,
            or the trip ``file``. Once they are deleted its outputs cannot be made again, so one
            of an earlier revision then serves.
        inputs: The stages that it reads. Where one has a subject that this stage lacks, the task
            gets a dictionary of all its outputs.
        settings: Sections such as ``cleaning``, or single settings such as ``routing.weight``.
        ignored: Settings of those sections that cannot change the output.
        optional: Inputs and settings that only some outputs need. If the task returns False it
            did not use them, and they are left out of the key.
        only_with: A source or input without which the stage has no output.
        only_if: The name of one of its settings, and the value without which it has no output.
        dense: If true it has outputs only for a region of up to ``spectral.max_dense_nodes``, and
            if false only for a larger one.
        lasting: Whether its one output stays as files come and go, although it reads them all.
            A run settles that output once: by `Plan.keep`, or by making it.
        outlives_network: Whether an output made on other streets serves once its source is gone.
        stands_in_for: An input that is passed on as it is, unless it was made on other streets.
        suite: The suite of expectations that it checks, if it is a quality gate.
        files: The files that it may write.
        tables: The warehouse tables to which it adds rows, each as a Parquet file of that name.

    """

    name: str
    revision: int
    revised_with: tuple[str, str, int] | None = None
    each: tuple[Subject, ...] = ()
    sources: tuple[str, ...] = ()
    inputs: Mapping[str, "Stage | Part | Against"] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    only_with: str | None = None
    only_if: tuple[str, str] | None = None
    dense: bool | None = None
    lasting: bool = False
    outlives_network: bool = False
    stands_in_for: str | None = None
    suite: str | None = None
    files: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<stage {self.name}>"

    def part(self, *names: str) -> Part:
        """Name some parts of this stage's output as the input of another stage."""
        return Part(self, names)

    @property
    def reads(self) -> list["Stage"]:
        """The stages that it reads directly, whole or in part."""
        return [need if isinstance(need, Stage) else need.stage for need in self.inputs.values()]

    @cached_property
    def lineage(self) -> frozenset["Stage"]:
        """The stage itself and all that it reads, directly or not."""
        return frozenset({self}).union(*(stage.lineage for stage in self.reads))

    @cached_property
    def needs_all_files(self) -> bool:
        """Whether its outputs depend on which trip files count."""
        return not self.lasting and any(
            stage.needs_all_files or ("file" in stage.each and "file" not in self.each)
            for stage in self.reads
        )

    def declares(self, file: str) -> bool:
        """Tell whether it may write a file of this name."""
        tables = (f"{table}.parquet" for table in self.tables)
        return any(fnmatch(file, pattern) for pattern in (*self.files, *tables))


@dataclass(frozen=True)
class Output:
    """A folder that a stage has filled, or is filling.

    ``output["grid"]`` is the path of the file that the stage declares as ``grid.npz``.
    """

    stage: Stage
    folder: Path

    def __getitem__(self, name: str) -> Path:
        return self.folder / {file.partition(".")[0]: file for file in self.stage.files}[name]

    def table(self, name: str) -> Path:
        """Return the path of the rows that it adds to a table of the warehouse."""
        return self.folder / f"{name}.parquet"

    @property
    def key(self) -> str:
        """The fingerprint of all that it was made from."""
        return self.folder.name

    @property
    def name(self) -> str:
        """Its path from the workspace, which stays the same when that is moved."""
        return "/".join(self.folder.parts[-3:])
