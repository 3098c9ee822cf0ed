"""Great Expectations in a process of its own.

Importing it takes seconds. In another process that happens while the run reads its first file,
and its few hundred megabytes never add to those of the run.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO, TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from taxi_aim.quality.suites import Checker
    from taxi_aim.store.stage import Output
    from taxi_aim.store.summaries import Verdict


class Validator:
    """Checks measures against the suites of ``schemas/expectations``."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._errors: IO[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None and self._errors is not None:
            self._process.kill()
            self._process.communicate()
            self._errors.close()
            self._process = None

    def start(self) -> None:
        """Begin loading, without waiting for it. The process ends with this one."""
        if self._process is None:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed on exit
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "taxi_aim.quality.suites"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                text=True,
                env={"GX_ANALYTICS_ENABLED": "false", **os.environ, "OPENBLAS_NUM_THREADS": "1"},
            )

    def check(self, output: "Output", title: str, thresholds: Mapping[str, float]) -> "Verdict":
        """Validate the measures in an output, and save the verdict and its pages there."""
        from taxi_aim.store.summaries import Verdict

        request = {
            "suite": output.stage.suite,
            "measures": str(output["measures"]),
            "title": title,
            "thresholds": thresholds,
        }
        reply = self._ask(request)
        verdict = Verdict.model_validate(reply["verdict"])
        verdict.save(output)
        for name, page in reply["pages"].items():
            output[name].write_text(page, encoding="utf-8")
        return verdict

    def _ask(self, request: dict[str, Any]) -> Any:  # noqa: ANN401
        self.start()
        process, line = self._process, ""
        if process and process.stdout:
            print(json.dumps(request), file=process.stdin, flush=True)
            line = process.stdout.readline()
        if not line and self._errors is not None:
            self._errors.seek(0)
            said = self._errors.read()[-2000:].decode(errors="replace")
            raise RuntimeError(f"Great Expectations stopped unexpectedly:\n{said}")
        return json.loads(line)


class LoadedValidator(Validator):
    """A validator for a process that has Great Expectations loaded already."""

    def __init__(self, checker: "Checker") -> None:
        super().__init__()
        self._checker = checker

    def start(self) -> None:
        """There is nothing left to load."""

    def _ask(self, request: dict[str, Any]) -> Any:  # noqa: ANN401
        return self._checker.check(**request)


_current: ContextVar[Validator] = ContextVar("validator")


@contextmanager
def shared_validator(given: Validator | None = None) -> Iterator[Validator]:
    """Use the validator of an enclosing block, which may have loaded by now, or begin with one."""
    if outer := _current.get(None):
        yield outer
        return
    with given or Validator() as validator:
        token = _current.set(validator)
        try:
            yield validator
        finally:
            _current.reset(token)
