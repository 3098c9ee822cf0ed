"""Starting and stopping the warm process, as `serve` does."""

import logging
import shlex
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

from flows.warm.address import listening

_log = logging.getLogger("taxi_aim.server")


class WarmProcess(ExitStack):
    """The warm process at an address, if there is one. Leaving the context ends it."""

    def __init__(self, address: str | None) -> None:
        super().__init__()
        self._address = address
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Begin loading. Prefect's variables must be set by now. Commands wait for it from here."""
        if not self._address:
            return
        try:
            listener = listening(self._address)
        except OSError as error:
            _log.warning("No warm process (%s), so each run loads its packages.", error.strerror)
            return
        with listener:
            self._process = subprocess.Popen(  # noqa: S603
                [sys.executable, "-P", "-m", "flows.warm.process", str(listener.fileno())],
                stdin=subprocess.PIPE,  # It ends when this closes, however `serve` ends.
                stdout=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                start_new_session=True,
            )
        self.enter_context(self._process)
        self.callback(self._process.kill)

    def wait_until_loaded(self) -> None:
        """Return once a run would begin at once."""
        if self._process and self._process.stdout:
            self._process.stdout.readline()

    def take_deployments(self) -> None:
        """Have the runners of this process hand their runs over too."""
        from prefect.runner import runner

        # A runner has no setting for its command. Should this name go, its runs start as before.
        if self._process and (starter := getattr(runner, "EngineCommandStarter", None)):
            command = [
                sys.executable,
                "-m",
                "flows.warm.handover",
                "prefect.engine",
                str(self._address),
            ]
            runner.EngineCommandStarter = partial(starter, command=shlex.join(command))  # type: ignore[attr-defined,assignment]
