"""A web service: what it asks of its clients, and what its refusals mean."""

import html
import re
import time
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus

import httpx

from taxi_aim.errors import DownloadError

_REASON_BYTES = 20_000
_REASON_CHARACTERS = 400


class TryAgainError(Exception):
    """A fault that may pass, but not within `after_s` seconds."""

    def __init__(self, cause: str, after_s: float = 0) -> None:
        super().__init__(cause)
        self.after_s = after_s


class NotThereError(DownloadError):
    """The service says that it has nothing at this address."""


@dataclass(frozen=True)
class WebService:
    """The rules of a service.

    Attributes:
        setting: The setting that holds its address.
        later: What a user can do when all attempts have failed.
        least_wait_s: The shortest time between two requests.
        rate_limit_wait_s: The shortest wait after it has said that there are too many.
        policy: Its usage policy, if it blocks the clients that break it.

    """

    setting: str
    later: str
    least_wait_s: float = 0
    rate_limit_wait_s: float = 0
    policy: str | None = None

    def refusal(self, url: str, reply: httpx.Response) -> Exception:
        """Return the error that a reply with an error status stands for."""
        code, status = reply.status_code, f"HTTP {reply.status_code} {reply.reason_phrase}"
        body = next(reply.iter_bytes(_REASON_BYTES), b"")
        reason = f"{status}: {_plain_text(body)}".removesuffix(": ")
        if self.policy and code in {HTTPStatus.FORBIDDEN, HTTPStatus.NOT_ACCEPTABLE}:
            return DownloadError(
                f"{url} has blocked this client ({reason}). Asking again soon will not help. See"
                f" its usage policy, {self.policy}, or name another server in {self.setting}."
            )
        # S3 answers 403 AccessDenied for a missing key unless the caller may list the bucket. Any
        # other 403 is CloudFront or a proxy turning the client away, and says nothing of the file.
        if code == HTTPStatus.NOT_FOUND or (
            code == HTTPStatus.FORBIDDEN and b"<Code>AccessDenied</Code>" in body
        ):
            return NotThereError(f"{url} does not exist ({status}). Check {self.setting}.")
        after_s = _seconds_until(reply.headers.get("Retry-After", ""))
        if code == HTTPStatus.TOO_MANY_REQUESTS:
            return TryAgainError(status, max(after_s, self.rate_limit_wait_s))
        if reply.is_server_error or code in {HTTPStatus.FORBIDDEN, HTTPStatus.REQUEST_TIMEOUT}:
            return TryAgainError(status, after_s)
        return DownloadError(f"{url} refuses the request ({reason}). Check {self.setting}.")


def _plain_text(page: bytes) -> str:
    """Return the beginning of what an error page says, on one line."""
    text = re.sub(
        r"(?is)<(head|style|script)\b.*?</\1>|<[^>]*>", " ", page.decode(errors="replace")
    )
    return " ".join(html.unescape(text).split())[:_REASON_CHARACTERS]


def _seconds_until(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    moment = parsedate_tz(retry_after)
    return max(mktime_tz(moment) - time.time(), 0) if moment else 0
