"""HTTP requests that are tried again, and downloads that resume."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import TypeVar

import httpx
import tenacity
from filelock import FileLock

from taxi_aim import __version__
from taxi_aim.errors import DownloadError
from taxi_aim.settings.download import DownloadSettings

_LONGEST_WAIT_S = 300
_T = TypeVar("_T")

_log = logging.getLogger(__name__)


class TryAgainError(Exception):
    """A fault that may pass; the service may have said after how many seconds."""

    def __init__(self, cause: str, after_s: float = 0) -> None:
        super().__init__(cause)
        self.after_s = after_s


class NotThereError(DownloadError):
    """The service says that it has no such file."""


def with_retries(url: str, attempt: Callable[[], _T], settings: DownloadSettings) -> _T:
    """The result of an attempt, which is repeated with growing waits while its fault may pass."""
    backoff = tenacity.wait_exponential(settings.first_wait_s)

    def wait_s(state: tenacity.RetryCallState) -> float:
        fault = state.outcome.exception() if state.outcome else None
        seconds = min(max(backoff(state), getattr(fault, "after_s", 0)), _LONGEST_WAIT_S)
        if state.attempt_number < settings.attempts:
            _log.info("%s: %s; trying again in %.0f s", url, fault, seconds)
        return seconds

    passing = (TryAgainError, httpx.TransportError)
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(passing),
        stop=tenacity.stop_after_attempt(settings.attempts),
        wait=wait_s,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except (*passing, httpx.HTTPError, httpx.InvalidURL) as error:
        raise DownloadError(
            f"{url} could not be fetched ({error}). Run the command again later: it goes on from"
            " where it stopped."
        ) from error


@contextmanager
def request(
    url: str,
    *,
    params: dict[str, str] | None = None,
    form: dict[str, str] | None = None,
    headers: dict[str, str] | None = None,
    timeout_s: float = 60,
) -> Iterator[httpx.Response]:
    """The reply to a GET, or with `form` a POST, as a stream; an error status raises."""
    # OpenStreetMap's services refuse a client that does not name itself.
    sent = {"User-Agent": f"taxi-aim/{__version__}", **(headers or {})}
    with httpx.stream(
        "POST" if form else "GET",
        url,
        params=params,
        data=form,
        headers=sent,
        timeout=httpx.Timeout(timeout_s, connect=20),
        follow_redirects=True,
    ) as reply:
        if reply.is_error and reply.status_code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            _raise_for(url, reply)
        yield reply


def fetch_file(url: str, target: Path, magic: bytes, settings: DownloadSettings) -> None:
    """Download a file that begins with `magic`, unless it is there. It gets its name when whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{target.name}.part")
    with FileLock(target.with_name(".download.lock")):
        if target.exists():
            return
        with_retries(url, lambda: _continue(url, part), settings)
        _version_file(part).unlink(missing_ok=True)
        with part.open("rb") as file:
            genuine = file.read(len(magic)) == magic
            os.fsync(file.fileno())
        if not genuine:
            part.unlink()
            raise DownloadError(f"{url} is not a {target.suffix} file; a proxy may have answered.")
        part.replace(target)


def save_body(reply: httpx.Response, path: Path, start: int = 0) -> None:
    """Write a reply's body to a file from byte `start` on, and log the progress."""
    length = reply.headers.get("Content-Length")
    plain = length and "Content-Encoding" not in reply.headers
    of_total = f" of {(start + int(length or 0)) / 1e6:,.1f}" if plain else ""
    reported = time.monotonic()
    with path.open("ab" if start else "wb") as file:
        for block in reply.iter_bytes():
            file.write(block)
            if time.monotonic() - reported > 2:
                reported = time.monotonic()
                _log.info("%s: %.1f%s MB", reply.url.path, file.tell() / 1e6, of_total)


def _continue(url: str, part: Path) -> None:
    # Offsets must count the file's own bytes, and belong to the version that was begun.
    headers = {"Accept-Encoding": "identity"}
    version = _version_file(part)
    have = part.stat().st_size if part.exists() and version.exists() else 0
    if have:
        headers |= {"Range": f"bytes={have}-", "If-Range": version.read_text()}
    with request(url, headers=headers) as reply:
        resumed = reply.status_code == HTTPStatus.PARTIAL_CONTENT
        fits = reply.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        tag = reply.headers.get("ETag", "")
        # A weak tag cannot be used in If-Range.
        tag = tag if tag.startswith('"') else reply.headers.get("Last-Modified", "")
        changed = resumed and tag not in ("", headers.get("If-Range"))
        if reply.is_error or (resumed and not fits) or changed:
            part.unlink(missing_ok=True)
            raise TryAgainError("the part on disk does not fit the file")
        if not resumed:
            part.unlink(missing_ok=True)
            version.unlink(missing_ok=True)
            if tag:
                version.write_text(tag)
        save_body(reply, part, have if resumed else 0)


def _version_file(part: Path) -> Path:
    return part.with_suffix(".version")


def _raise_for(url: str, reply: httpx.Response) -> None:
    status = f"HTTP {reply.status_code} {reply.reason_phrase}"
    forbidden = reply.status_code == HTTPStatus.FORBIDDEN
    # S3 answers 403 AccessDenied for a missing key unless the caller may list the bucket. Any
    # other 403 is CloudFront or a proxy turning the client away, and says nothing of the file.
    if reply.status_code == HTTPStatus.NOT_FOUND or (
        forbidden and b"<Code>AccessDenied</Code>" in reply.read()
    ):
        raise NotThereError(f"{url} does not exist ({status}).")
    if reply.is_server_error or forbidden or reply.status_code in (408, 429):
        after = reply.headers.get("Retry-After", "")
        raise TryAgainError(status, int(after) if after.isdecimal() else 0)
    raise DownloadError(f"{url} refuses the request ({status}).")
