"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "k3y-of-the-hook"  # noqa: S105 - it guards nothing


@dataclass
class Receiver:
    """Its address, the notices that it has taken, and the status with which it answers."""

    url: str = ""
    taken: list[dict[str, str]] = field(default_factory=list)
    status: int = 200

    def kinds(self) -> list[str]:
        """Return the kinds of the notices, in the order in which they came."""
        return [notice["kind"] for notice in self.taken]


@contextmanager
def webhook() -> Iterator[Receiver]:
    """Listen for as long as the block lasts."""
    receiver = Receiver()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = receiver.status if self.path == f"/{SECRET}" else 404
            if status == 200:
                receiver.taken.append(notice)
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_: object) -> None:
            """Keep quiet."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        receiver.url = f"http://127.0.0.1:{server.server_port}/{SECRET}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield receiver
        finally:
            server.shutdown()
