"""A matrix whose rows have the node ids of a file."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy import sparse

from taxi_aim.errors import InputError
from taxi_aim.spectral._types import Sparse


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """A graph as ``read_graph`` found it.

    Attributes:
        matrix: The adjacency matrix, as a CSR array.
        node_ids: The id of each row, as text.
        notes: What the reader assumed or left out, as sentences.
        left_out: The ids of the file's nodes that are no longer in the graph.

    """

    matrix: Sparse = field(repr=False)
    node_ids: tuple[str, ...] = field(repr=False)
    notes: tuple[str, ...] = ()
    left_out: tuple[str, ...] = field(default=(), repr=False)

    def giant(self, connection: str) -> Self:
        """Return the largest ``weak`` or ``strong`` component. A tie goes to the earliest node."""
        from scipy.sparse.csgraph import connected_components

        if connection not in ("weak", "strong"):
            raise InputError(f"A component is 'weak' or 'strong', not {connection!r}.")
        _, labels = connected_components(
            abs(self.matrix), connection="weak" if connection == "weak" else "strong"
        )
        inside = labels == labels[np.argmax(np.bincount(labels)[labels])]
        ids = np.array(self.node_ids, dtype=object)
        note = f"The largest {connection} component keeps {inside.sum():,} of {len(ids):,} nodes."
        return replace(
            self,
            matrix=self.matrix[inside][:, inside],
            node_ids=tuple(ids[inside]),
            notes=(*self.notes, note),
            left_out=(*self.left_out, *ids[~inside]),
        )

    def without_self_loops(self) -> Self:
        """Return the graph with its diagonal cleared."""
        diagonal = sparse.diags_array(self.matrix.diagonal())
        return replace(self, matrix=sparse.csr_array(self.matrix - diagonal))
