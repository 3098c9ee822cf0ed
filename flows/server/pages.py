"""Serving the report and the Data Docs beside Prefect's UI, so that runs can link to them."""

import base64
import hmac

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flows.server.lease import PAGES_PATH
from taxi_aim.workspace.folder import Workspace

_HEADERS = {
    # The Data Docs load scripts from the web. In the sandbox a page has an origin of its own, so
    # it can neither use the API nor read the password that the UI keeps.
    "Content-Security-Policy": "sandbox allow-scripts allow-popups allow-popups-to-escape-sandbox"
    " allow-downloads; frame-ancestors 'none'",
    "Cache-Control": "private, no-cache",
    "X-Content-Type-Options": "nosniff",
}


def with_pages(app: ASGIApp, workspace: Workspace, auth: str | None) -> ASGIApp:
    """Add the published pages to an application. `auth` is the ``user:password`` that they need."""

    def report(_: Request) -> Response:
        if not workspace.report.is_file():
            return PlainTextResponse("There is no report yet.", 404)
        return FileResponse(workspace.report)

    site = workspace.data_docs.parent
    docs = StaticFiles(directory=site, html=True, check_dir=False)
    docs.config_checked = True  # The folder appears with the first publication.
    pages = Starlette(
        routes=[
            Route(f"{PAGES_PATH}/{workspace.report.name}", report),
            Mount(f"{PAGES_PATH}/{site.name}", docs),
        ]
    )

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_page(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] != "http" or not scope["path"].startswith(f"{PAGES_PATH}/"):
            await app(scope, receive, send)
        elif auth and not _gives(Headers(scope=scope), auth):
            ask = {"WWW-Authenticate": 'Basic realm="taxi-aim", charset="UTF-8"'}
            refusal = PlainTextResponse("Log in with the server's user and password.", 401, ask)
            await refusal(scope, receive, send)
        else:
            await pages(scope, receive, send_page)

    return serve


def _gives(headers: Headers, auth: str) -> bool:
    expected = b"Basic " + base64.b64encode(auth.encode())
    return hmac.compare_digest(headers.get("authorization", "").encode("latin-1"), expected)
