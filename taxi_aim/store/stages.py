"""Every stage, declared once.

Keys, retention, the manifest and the order of work all follow from these declarations. `Stage`
describes their fields, and docs/architecture.md shows how to add one.
"""

from taxi_aim.store.stage import Against, Stage

_CHECK_FILES = ("summary.json", "measures.parquet", "result.html", "suite.html")

ZONES = Stage(
    "zones",
    revision=2,
    sources=("zones",),
    settings={"id_column": "zones.id_column"},
    only_with="zones",
    files=("zones.parquet",),
)

NETWORK = Stage(
    "network",
    revision=4,
    sources=("streets", "region"),
    inputs={"zones": ZONES},
    settings={"settings": "streets"},
    files=("summary.json",),
    tables=("nodes", "edges", "banned_turns", "network_dropped"),
)

NETWORK_CHECKS = Stage(
    "network-checks", revision=1, inputs={"network": NETWORK}, suite="network", files=_CHECK_FILES
)

GRID = Stage(
    "grid",
    revision=1,
    inputs={"network": NETWORK.part("places")},
    settings={"radius_m": "cleaning.snap_radius_m"},
    files=("grid.npz",),
)

ZONE_NODES = Stage(
    "zone-nodes",
    revision=3,
    sources=("weights",),
    inputs={"network": NETWORK.part("places"), "zones": ZONES, "grid": GRID},
    settings={"min_covered_share": "zones.min_covered_share", "reading": "reading"},
    ignored=("reading.max_unpacked_gb",),
    only_with="zones",
    files=("zones.npz",),
)

NODE_ZONES = Stage(
    "node-zones",
    revision=1,
    inputs={"network": NETWORK.part("places"), "zones": ZONES},
    only_with="zones",
    files=("nodes.parquet",),
    tables=("zones",),
)

TRIPS = Stage(
    "trips",
    revision=3,
    each=("file",),
    sources=("file",),
    inputs={"network": NETWORK.part("places"), "grid": GRID, "zone_nodes": ZONE_NODES},
    settings={"reading": "reading", "cleaning": "cleaning"},
    ignored=("reading.max_unpacked_gb",),
    optional=("zone_nodes",),
    outlives_network=True,
    files=(
        "summary.json",
        "trips.parquet",
        "places.parquet",
        "pickups.parquet",
        "sample.parquet",
        "origins.npy",
    ),
)

# A file's trips on today's streets. Later stages read this, whether or not they had to be moved.
PLACED_TRIPS = Stage(
    "placed-trips",
    revision=1,
    each=("file",),
    inputs={"trips": TRIPS, "network": NETWORK.part("places"), "grid": GRID},
    settings={"max_speed_kmh": "cleaning.max_speed_kmh"},
    stands_in_for="trips",
    files=TRIPS.files,
)

STARTING_COSTS = Stage(
    "starting-costs",
    revision=2,
    inputs={"network": NETWORK},
    settings={"weight": "routing.weight"},
    only_if=("weight", "learned"),
    files=("summary.json", "start.npz"),
)

# Other rules for reading give other trips, and recount them all. The model is then learned again.
ROUTE_MODEL = Stage(
    "route-model",
    revision=1,
    inputs={
        "start": STARTING_COSTS.part("costs"),
        "network": NETWORK.part("places"),
        "trips": PLACED_TRIPS,
    },
    settings={"weight": "routing.weight", "reading": "reading", "cleaning": "cleaning"},
    ignored=("reading.max_unpacked_gb", "reading.rounding"),
    only_if=("weight", "learned"),
    lasting=True,
    files=("summary.json", "graph.npz", "pace.npz", "speeds.parquet"),
)

ROUTE_CHECKS = Stage(
    "route-checks",
    revision=1,
    inputs={"model": ROUTE_MODEL},
    only_with="model",
    suite="routes",
    files=_CHECK_FILES,
)

# Blocks of trees are added to this output when trips first need them. The network has a part for
# each weight but "learned", whose costs come from the model.
TREES = Stage(
    "trees",
    revision=1,
    inputs={"network": NETWORK.part("places", "length", "{weight}"), "model": ROUTE_MODEL},
    settings={"weight": "routing.weight"},
    optional=("model",),
    files=("summary.json", "graph.npz", "pace.npz", "*.npy"),
)

COUNTS = Stage(
    "counts",
    revision=1,
    each=("file",),
    inputs={"trips": PLACED_TRIPS, "trees": TREES, "network": NETWORK.part("places")},
    settings={"speed_kmh": "routing.estimated_speed_kmh", "longest_s": "cleaning.max_duration_s"},
    optional=("speed_kmh",),
    files=("nodes.parquet", "edges.parquet", "hours.parquet", "sample.parquet"),
    tables=("internal.no_path",),
)

TRIP_CHECKS = Stage(
    "trip-checks",
    revision=1,
    each=("file",),
    inputs={"trips": PLACED_TRIPS, "counts": COUNTS, "network": NETWORK.part("places")},
    settings={"thresholds": "quality"},
    suite="trips",
    files=_CHECK_FILES,
)

SHARED_PERIODS = Stage(
    "shared-periods", revision=1, inputs={"trips": PLACED_TRIPS}, files=("summary.json",)
)

OVERLAPS = Stage(
    "overlaps",
    revision=2,
    each=("file",),
    inputs={"trips": PLACED_TRIPS, "periods": SHARED_PERIODS.part("{file}")},
    only_with="periods",
    files=("summary.json",),
)

DECOMPOSITIONS = Stage(
    "decomposition",
    revision=1,
    revised_with=("spectral.weighting", "length", 2),
    each=("method",),
    inputs={"network": NETWORK.part("region_{weighting}")},
    settings={"weighting": "spectral.weighting"},
    dense=True,
    files=("summary.json", "decomposition", "bands"),
    tables=("components", "bands"),
)

TILES = Stage(
    "tiles",
    revision=1,
    inputs={"network": NETWORK.part("places", "region", "region_{weighting}")},
    settings={"weighting": "spectral.weighting"},
    dense=False,
    files=("bands",),
    tables=("bands",),
)

RANDOM_TRIPS = Stage(
    "random-trips",
    revision=1,
    inputs={"network": NETWORK.part("places", "region"), "trees": TREES},
    files=("passes.npy",),
)

COVERAGE = Stage(
    "coverage",
    revision=2,
    inputs={"trips": PLACED_TRIPS, "counts": COUNTS},
    settings={"settings": "coverage"},
    files=("summary.json",),
    tables=("coverage_days",),
)

# Every published mean comes from these: the signals', the macros' and the report's.
SUMS = Stage(
    "sums",
    revision=1,
    each=("file",),
    inputs={
        "counts": COUNTS,
        "network": NETWORK.part("region"),
        "coverage": COVERAGE.part("{file}"),
    },
    files=("nodes.parquet", "edges.parquet"),
)

# A hotspot's stability resamples the signal's days, which the sums above have merged. A signal with
# a range of days can cut through their months, so it takes its means from here too.
DAILY_SUMS = Stage(
    "daily-sums",
    revision=1,
    each=("file", "signal"),
    inputs=SUMS.inputs,
    files=("nodes.parquet", "edges.parquet"),
)

SIGNALS = Stage(
    "signals",
    revision=3,
    each=("signal",),
    inputs={
        "network": NETWORK,
        "coverage": COVERAGE,
        "sums": SUMS,
        "daily_sums": DAILY_SUMS,
        "other_daily_sums": Against(DAILY_SUMS),
        "decompositions": DECOMPOSITIONS,
        "tiles": TILES,
        "random_trips": RANDOM_TRIPS,
    },
    settings={"settings": "hotspots"},
    files=("summary.json",),
    tables=(
        "signals",
        "signal_values",
        "contrast_values",
        "component_energy",
        "band_energy",
        "hotspots",
    ),
)

RESULT_CHECKS = Stage(
    "result-checks", revision=1, inputs={"signals": SIGNALS}, suite="results", files=_CHECK_FILES
)

TRIP_ENDS = Stage(
    "trip-ends",
    revision=1,
    each=("file",),
    inputs={"trips": PLACED_TRIPS},
    files=("summary.json", "ends.parquet", "pickups.parquet"),
)

ALERT_HISTORY = Stage(
    "alert-history",
    revision=1,
    inputs={"ends": TRIP_ENDS, "coverage": COVERAGE},
    files=("summary.json",),
)

MONTH_ALERTS = Stage(
    "month-alerts",
    revision=1,
    each=("month",),
    inputs={"history": ALERT_HISTORY.part("{month}"), "network": NETWORK.part("places")},
    settings={"settings": "alerts", "timezone": "reading.timezone"},
    files=("summary.json", "events.parquet"),
)

ALERTS = Stage(
    "alerts",
    revision=1,
    inputs={"months": MONTH_ALERTS, "network": NETWORK},
    settings={"place_m": "alerts.place_m"},
    files=("summary.json",),
    tables=("alerts",),
)

# The order of work. A stage can only name inputs that are declared above it.
STAGES = [value for value in list(globals().values()) if isinstance(value, Stage)]


def with_inputs(*wanted: Stage) -> list[Stage]:
    """Return some stages and all that they read, in the order of work."""
    return [stage for stage in STAGES if any(stage in last.lineage for last in wanted)]
