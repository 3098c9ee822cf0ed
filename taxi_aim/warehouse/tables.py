"""The tables and views of ``schemas/tables``, where each column is ``name: [type, comment]``."""

from dataclasses import dataclass
from functools import cache

from taxi_aim.resources import quote_name, quote_text, read_schema, resource


@dataclass(frozen=True)
class Table:
    """A table or view. The type ``node_id`` stands for that of the network's ids."""

    name: str  # with ``internal.`` before it if it is private
    kind: str
    row: str
    columns: dict[str, tuple[str, str]]

    def creation(self, node_id_type: str) -> str:
        """The statement that creates it as a table."""
        columns = (
            f"{quote_name(name)} {node_id_type if kind == 'node_id' else kind}"
            for name, (kind, _) in self.columns.items()
        )
        return f"create table {self.name} ({', '.join(columns)})"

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
