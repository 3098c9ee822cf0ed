"""Learning from the trips in the store, and keeping the model there."""

from collections.abc import Collection, Iterator

from taxi_aim.arrays import Flags
from taxi_aim.learning.amounts import most_trips
from taxi_aim.learning.evidence import choose_evidence
from taxi_aim.learning.learn import learn_model
from taxi_aim.learning.model import RouteModel
from taxi_aim.learning.start import Start
from taxi_aim.routing.snapped import SnappedTrips, as_trips
from taxi_aim.routing.walk import Trips
from taxi_aim.store.stage import Output
from taxi_aim.store.summaries import BatchSummary, ModelSummary, Supply


def write_model(
    output: Output, start: Output, batches: Collection[Output], threads: int
) -> RouteModel:
    """Learn from the trips of some batches, and write the model with its speeds and summary."""
    streets = Start.load(start["start"])
    evidence = choose_evidence(_stored_trips(batches), most_trips(len(streets.time_s)))
    model = learn_model(streets, evidence, threads)
    model.graph.save(output["graph"])
    model.pace().save(output["pace"])
    model.write_speeds(output["speeds"])
    ModelSummary(
        supply=Supply.of(map(BatchSummary.load, batches)),
        learned_from_trips=model.learned_from_trips,
        zone_only_trips=evidence.by_zone if model.fitted else 0,
        routes_learned=model.routes_learned,
        speeds_vary_by=model.detail,
        **model.check._asdict(),
    ).save(output)
    return model


def _stored_trips(batches: Collection[Output]) -> Iterator[tuple[Trips, Flags]]:
    for batch in batches:
        # Format 1 did not mark the zone-only trips of a mixed file, so any of them may be one.
        unmarked = bool(BatchSummary.load(batch).by_zone)
        for rows in SnappedTrips(batch["trips"]).tables():
            yield as_trips(rows), rows["by_zone"].fill_null(unmarked).to_numpy()
