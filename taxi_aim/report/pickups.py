"""Mean pickups an hour at the drawn nodes."""

import numpy as np
import pyarrow.parquet as pq

from taxi_aim.report.means import HourGroups, Means
from taxi_aim.report.published import Published
from taxi_aim.report.rows import column
from taxi_aim.signals.hours import integers
from taxi_aim.store.stages import TRIP_ENDS


def mean_pickups(published: Published) -> Means | None:
    """Take the means from the trips' ends that are stored for alerts; None if there are none."""
    batches = published.manifest.outputs_of(TRIP_ENDS).values()
    if not batches:
        return None
    groups = HourGroups(published.usable_hours, published.signals)
    drawn = column(published.streets.nodes, "node_index")
    # One more row and one more column take the nodes and the hours that are not wanted.
    totals = np.zeros((len(drawn) + 1, groups.count + 1), np.uint32)
    row_start = np.full(published.facts["network_nodes"], len(drawn) * totals.shape[1])
    row_start[drawn] = np.arange(len(drawn)) * totals.shape[1]
    for batch in batches:
        with pq.ParquetFile(batch["ends"]) as file:
            for part in file.iter_batches(columns=["hour", "node", "pickups"], use_threads=False):
                hour, node, pickups = map(integers, part.columns)
                at = row_start.take(node) + groups.of(hour)
                np.add.at(totals.ravel(), at, pickups.view(np.uint32))
    return groups.means(totals[:-1, :-1].T)
