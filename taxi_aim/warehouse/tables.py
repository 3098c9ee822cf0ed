"""The tables and views of ``schemas/tables``, where each column is ``name: [type, comment]``."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from taxi_aim.resources import quote_name, quote_text, read_schema, resource


@dataclass(frozen=True)
class Table:
    """A table or view. The types ``node_id`` and ``zone_id`` stand for those of the users' ids."""

    name: str  # with ``internal.`` before it if it is private
    kind: str
    row: str
    columns: dict[str, tuple[str, str]]

    def definitions(self, id_types: Mapping[str, str]) -> dict[str, str]:
        """Each column's quoted name and type, by its name."""
        return {
            name: f"{quote_name(name)} {id_types.get(kind, kind)}"
            for name, (kind, _) in self.columns.items()
        }

    def creation(self, id_types: Mapping[str, str]) -> str:
        """The statement that creates it as a table."""
        return f"create table {self.name} ({', '.join(self.definitions(id_types).values())})"

    def comments(self) -> list[str]:
        """The statements that describe it and its columns."""
        return [f"comment on {self.kind} {self.name} is {quote_text(self.row)}"] + [
            f"comment on column {self.name}.{quote_name(name)} is {quote_text(comment)}"
            for name, (_, comment) in self.columns.items()
        ]


@cache
def all_tables() -> dict[str, Table]:
    """Every table and view, by name."""
    folder = resource("schemas/tables")
    tables = {}
    for path in sorted(folder.rglob("*.yaml")):
        relative = path.relative_to(folder).with_suffix("").as_posix()
        name = relative.replace("/", ".")
        tables[name] = Table(name, **read_schema(f"tables/{relative}"))
    return tables
