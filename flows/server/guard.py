"""Keeping web pages of other origins away from a server that has no password.

Prefect's CSRF tokens would do half of this, but scripts would have to fetch one, and they cover
neither websockets nor a foreign name that resolves to loopback (DNS rebinding).
"""

from collections.abc import Collection, Mapping
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from flows.server.lease import is_loopback

_WAY_OUT = (
    "Set a password in TAXI_AIM_PASSWORD, or list the origin in"
    " PREFECT_SERVER_CORS_ALLOWED_ORIGINS."
)


def guarded(app: ASGIApp, trusted_origins: Collection[str]) -> ASGIApp:
    """Wrap an application so that the requests and websockets with a `refusal` get status 403."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        answer = app
        if scope["type"] != "lifespan" and (
            cause := refusal(scope.get("method", "GET"), Headers(scope=scope), trusted_origins)
        ):
            reply = JSONResponse({"detail": f"{cause} {_WAY_OUT}"}, 403)
            answer = reply if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)

    return guard


def refusal(
    method: str, headers: Mapping[str, str], trusted_origins: Collection[str]
) -> str | None:
    """Return why a request must be refused, or None if it may pass.

    Only browsers send ``Origin`` and ``Sec-Fetch-*``, and a page cannot change them. The port in
    ``Host`` is not checked, because a tunnel changes it.
    """
    host, origin = headers.get("host", ""), headers.get("origin")
    name = _host_name(f"//{host}")
    if not name or not (is_loopback(name) or name in map(_host_name, trusted_origins)):
        return f"This server does not answer to the name {host!r}."
    site = headers.get("sec-fetch-site")
    if origin in trusted_origins or site in {"same-origin", "none"}:
        return None
    if site is None:  # A script, a websocket, or an older browser.
        allowed = origin is None or origin.partition("://")[2] == host
    else:  # Another site may link to the UI, but not frame it.
        allowed = method == "GET" and headers.get("sec-fetch-dest") == "document"
    return None if allowed else "A page of another origin may not use this server."


def _host_name(url: str) -> str | None:
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None
