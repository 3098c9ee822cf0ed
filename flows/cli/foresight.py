"""Finding the mistakes in a command before it spends seconds on starting a server.

The flow makes its request again once it has the workspace to itself.
"""

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from taxi_aim.errors import InputError
from taxi_aim.workspace.folder import Workspace

if TYPE_CHECKING:
    from taxi_aim.store.plan import Plan
    from taxi_aim.workspace.request import Request


def check_inputs(
    workspace: Workspace, streets: str | None, zones: str | None = None, region: str | None = None
) -> None:
    """Raise what is wrong with the given or remembered streets, zones and region."""
    from taxi_aim.settings.pipeline import InputSettings
    from taxi_aim.workspace.request import foresee_inputs

    given = InputSettings(streets=streets, zones=zones, region=region)
    _check(workspace, lambda: foresee_inputs(workspace, given))


def check_request(workspace: Workspace, ask: Callable[[Workspace], "Request"]) -> None:
    """Raise what a flow would on making its request."""
    _check(workspace, lambda: ask(workspace).plan)


def check_dask(address: str | None) -> None:
    """Refuse an address that Dask cannot read. No connection is made."""
    if not address or address == "local":
        return
    from distributed.comm.addressing import get_address_host_port

    from taxi_aim.formats.nearest import did_you_mean

    try:
        _, port = get_address_host_port(address)
    except ValueError:
        port = 0
    if not 0 < port < 2**16:
        raise InputError(
            f"--dask {address} is neither `local` nor a scheduler's address such as"
            f" tcp://scheduler:8786.{did_you_mean(address, ['local'])}"
        )


def _check(workspace: Workspace, plan: Callable[[], "Plan"]) -> None:
    from taxi_aim.workspace.gate import require_readable_areas
    from taxi_aim.workspace.request import NothingPublishedError

    # Whatever is logged here, the flow logs again.
    logging.disable(logging.WARNING)
    try:
        require_readable_areas(plan())
    except NothingPublishedError:
        # A first run that is under way will have published when this command gets its turn.
        if not workspace.is_busy():
            raise
    finally:
        logging.disable(logging.NOTSET)
