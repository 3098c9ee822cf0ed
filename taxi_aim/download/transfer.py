"""HTTP requests that are tried again, and downloads that resume."""

import logging
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import TypeVar
from urllib.request import getproxies

import httpx
import tenacity
from filelock import FileLock
from socksio import SOCKSError

from taxi_aim import __version__
from taxi_aim.download.service import TryAgainError, WebService
from taxi_aim.errors import DownloadError
from taxi_aim.settings.download import DownloadSettings

_LONGEST_WAIT_S = 300
_PROXY_VARIABLES = "HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY"
# httpx lets the errors of a SOCKS handshake through as they are.
_NO_CONNECTION = (httpx.TransportError, SOCKSError)
_T = TypeVar("_T")

_log = logging.getLogger(__name__)


def with_retries(
    service: WebService, url: str, attempt: Callable[[], _T], settings: DownloadSettings
) -> _T:
    """The result of an attempt, which is repeated with growing waits while its fault may pass."""
    backoff = tenacity.wait_exponential(settings.first_wait_s, max=_LONGEST_WAIT_S)

    def wait_s(state: tenacity.RetryCallState) -> float:
        fault = state.outcome.exception() if state.outcome else None
        seconds = max(backoff(state), _after_s(fault), service.least_wait_s)
        if state.attempt_number < settings.attempts:
            _log.info("%s: %s; trying again in %.0f s", url, fault, seconds)
        return seconds

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(_passes_soon),
        stop=tenacity.stop_after_attempt(settings.attempts),
        wait=wait_s,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except (httpx.UnsupportedProtocol, httpx.InvalidURL) as error:
        raise DownloadError(
            f"{url} is no web address ({error}). Mend {service.setting}."
        ) from error
    except (TryAgainError, httpx.HTTPError, SOCKSError) as error:
        advice = service.later
        if seconds := _after_s(error):
            advice = f"The service asks for a pause of {math.ceil(seconds):,} s. {advice}"
        if isinstance(error, _NO_CONNECTION) and {"http", "https", "all"} & getproxies().keys():
            advice = f"A proxy is set: check {_PROXY_VARIABLES}. {advice}"
        raise DownloadError(f"{url} could not be fetched ({error}). {advice}") from error


@contextmanager
def request(
    service: WebService,
    url: str,
    *,
    params: dict[str, str] | None = None,
    form: dict[str, str] | None = None,
    headers: dict[str, str] | None = None,
    timeout_s: float = 60,
) -> Iterator[httpx.Response]:
    """The reply to a GET, or with `form` a POST, as a stream; an error status raises."""
    method = "POST" if form else "GET"
    with (
        _client(timeout_s) as client,
        client.stream(method, url, params=params, data=form, headers=headers) as reply,
    ):
        if reply.is_error and reply.status_code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise service.refusal(url, reply)
        yield reply


def fetch_file(
    service: WebService, url: str, target: Path, magic: bytes, settings: DownloadSettings
) -> None:
    """Download a file that begins with `magic`, unless it is there. It gets its name when whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f".{target.name}.part")
    with FileLock(target.with_name(".download.lock")):
        if target.exists():
            return
        with_retries(service, url, lambda: _continue(service, url, part), settings)
        _version_file(part).unlink(missing_ok=True)
        with part.open("rb") as file:
            genuine = file.read(len(magic)) == magic
            os.fsync(file.fileno())
        if not genuine:
            part.unlink()
            raise DownloadError(
                f"{url} is not a {target.suffix} file; a proxy or a login page may have answered."
                f" Check the connection and {service.setting}."
            )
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


def require_usable_proxies() -> None:
    """Refuse the proxy variables at which any httpx client would crash, even one for loopback."""
    if getproxies():
        _client(timeout_s=1).close()


def _continue(service: WebService, url: str, part: Path) -> None:
    # Offsets must count the file's own bytes, and belong to the version that was begun.
    headers = {"Accept-Encoding": "identity"}
    version = _version_file(part)
    have = part.stat().st_size if part.exists() and version.exists() else 0
    if have:
        headers |= {"Range": f"bytes={have}-", "If-Range": version.read_text()}
    with request(service, url, headers=headers) as reply:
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


def _client(timeout_s: float) -> httpx.Client:
    try:
        return httpx.Client(
            # OpenStreetMap's services refuse a client that does not name itself.
            headers={"User-Agent": f"taxi-aim/{__version__}"},
            timeout=httpx.Timeout(timeout_s, connect=20),
            follow_redirects=True,
        )
    except (ValueError, httpx.InvalidURL) as error:
        # The error's own text would show the proxy's address, which may hold a password.
        raise DownloadError(
            f"One of {_PROXY_VARIABLES} cannot be used. A proxy's address begins with http://,"
            " https://, socks5:// or socks5h://, and NO_PROXY lists hosts."
        ) from error


def _passes_soon(fault: BaseException) -> bool:
    if isinstance(fault, TryAgainError):
        return fault.after_s <= _LONGEST_WAIT_S
    return isinstance(fault, _NO_CONNECTION) and not isinstance(fault, httpx.UnsupportedProtocol)


def _after_s(fault: BaseException | None) -> float:
    return fault.after_s if isinstance(fault, TryAgainError) else 0
