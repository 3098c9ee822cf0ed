"""Bringing a workspace of an earlier format up to date, one format at a time.

A step only adds to the workspace, and the new format is written down last. If it is killed, the
workspace is still whole in its old format, and the step is simply taken again.

A step is frozen once it is released. It spells out the names, defaults and recipes of its two
formats, and does not take them from the declarations, which will go on changing.
"""

import json
import logging

from taxi_aim.atomic import write_json
from taxi_aim.store.folder import Store
from taxi_aim.store.layout import FORMAT, FORMAT_FILE
from taxi_aim.store.migrations import to_format_2

_STEPS = {2: to_format_2.migrate}

_log = logging.getLogger(__name__)


def migrate(store: Store, found: int) -> None:
    """Take the steps from the format `found` to the current one. Hold the workspace's lock."""
    for step in range(found + 1, FORMAT + 1):
        _log.info("Migrating the workspace to format %d", step)
        store.clear_unfinished()
        _STEPS[step](store)
        marker = store.workspace / FORMAT_FILE
        write_json(marker, {**json.loads(marker.read_bytes()), "format": step})
