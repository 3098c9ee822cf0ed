"""The real declarations on a real store, with tasks that write next to nothing."""

from pathlib import Path

from taxi_aim.settings import Settings
from taxi_aim.store.folder import Store
from taxi_aim.store.job import Given
from taxi_aim.store.plan import Plan
from taxi_aim.store.stages import (
    ALERT_HISTORY,
    COUNTS,
    COVERAGE,
    NETWORK,
    SHARED_PERIODS,
    STAGES,
    STARTING_COSTS,
    TREES,
    TRIPS,
)
from taxi_aim.store.summaries import NetworkSummary, Parts

PARTS = ("places", "length", "time", "region", "region_binary", "region_length")


def given(name, version="1", gone=False):
    return Given(name, Path(name), f"{name}@{version}", gone)


def streets(gone=False, **changed_parts):
    """Streets whose value is the fingerprints of their parts."""
    parts = dict.fromkeys(PARTS, "1") | changed_parts
    return Given("streets", parts, str(parts), gone)


def plan_of(folder, files=("june",), settings=None, in_use=(), **sources):
    """A plan that routes by length, unless its settings say otherwise."""
    files = [given(file) if isinstance(file, str) else file for file in files]
    if not isinstance(settings, Settings):
        routing = {"weight": "length", **(settings or {}).get("routing", {})}
        settings = Settings(**{**(settings or {}), "routing": routing})
    plan = Plan(Store(folder), settings, {"streets": streets(), **sources}, in_use)
    return plan.for_files(files)


def make(plan, stages=STAGES):
    """Make all that is missing, and return the names of the stages that had work to do.

    A file needs the zones if its name says so. Every file has drop-off times, and is a month.
    """
    worked = set()
    for stage in stages:
        for job in plan.missing(stage):
            job.run(_task(job), {})
            worked.add(stage.name)
    return worked


def _task(job):
    def task(output):
        if job.stage is NETWORK:
            size = {"nodes": 100, "edges": 200, "region_nodes": 100, "dropped": {}, "notes": []}
            size["timezone"] = job.arguments["streets"].get("timezone", "America/New_York")
            NetworkSummary(fingerprints=job.arguments["streets"], **size).save(output)
        elif job.stage is ALERT_HISTORY:
            ends = job.arguments["ends"].items()
            Parts(fingerprints={file: each.key for file, each in ends}).save(output)
        elif job.stage is STARTING_COSTS:
            costs = Parts.load(job.arguments["network"]).fingerprints["time"]
            Parts(fingerprints={"costs": costs}).save(output)
        elif job.stage is TREES:
            return bool(job.arguments["model"])
        elif job.stage is COVERAGE:
            Parts(fingerprints=dict.fromkeys(job.arguments["trips"], "days")).save(output)
        elif job.stage is SHARED_PERIODS:
            Parts(fingerprints={}).save(output)
        return "zone" in job.subjects["file"] if job.stage is TRIPS else job.stage is not COUNTS

    return task
