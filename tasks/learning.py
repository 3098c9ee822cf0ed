"""Tasks that learn the routes and speeds from the trips."""

import logging

from prefect.artifacts import create_markdown_artifact

from tasks.registry import makes
from taxi_aim.formats.markdown import markdown_table
from taxi_aim.store.stage import Output
from taxi_aim.store.stages import ROUTE_MODEL, STARTING_COSTS
from taxi_aim.store.summaries import ModelSummary, Parts

_MOST_CLASSES = 20

_log = logging.getLogger("taxi_aim.tasks")


@makes(STARTING_COSTS, "set starting costs")
def set_starting_costs(output: Output, network: Output) -> None:
    """Work out what the streets alone say of the time of each edge and turn."""
    from taxi_aim.ingest.network import load_network
    from taxi_aim.learning.start import start_of

    fingerprint = start_of(load_network(network)).save(output["start"])
    Parts(fingerprints={"costs": fingerprint}).save(output)


@makes(ROUTE_MODEL, "learn routes")
def learn_routes(output: Output, start: Output, trips: dict[str, Output], threads: int) -> None:
    """Learn the times of the streets from the durations of the trips, and show the result."""
    from taxi_aim.learning.stored import write_model

    _log.info("Learning routes and speeds from the trips")
    model = write_model(output, start, trips.values(), threads)
    blocks = [ModelSummary.load(output).sentence()]
    if classes := model.speeds_by_class()[:_MOST_CLASSES]:
        rows = [(name or "unknown", f"{share:.1%}", f"{kmh:.0f}") for name, share, kmh in classes]
        blocks.append(markdown_table(("Class of road", "Share of the distance", "km/h"), rows))
    create_markdown_artifact("\n\n".join(blocks), key="route-model", description="The route model")
