"""A loopback stand-in for TLC's host, Nominatim and Overpass, with the faults that they have."""

import select
import socket
import threading
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import unquote_plus, urlsplit

S3_MISSING = 403, b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"


class Services(ThreadingHTTPServer):
    """Serves `files` by path, after `faults`: (status, body, headers if any), or "cut" in half."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.faults, self.requests = {}, [], []
        url = f"http://127.0.0.1:{self.server_port}"
        self.settings = {
            "tlc_url": url,
            "nominatim_url": f"{url}/search",
            "overpass_url": f"{url}/interpreter",
            "attempts": 3,
            "first_wait_s": 0.01,
        }

    def variables(self):
        return {
            f"TAXI_AIM_DOWNLOAD__{key.upper()}": str(each) for key, each in self.settings.items()
        }


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = unquote_plus(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode())
        self.server.requests.append({"path": self.path, "form": form, **self.headers})
        fault = self.server.faults.pop(0) if self.server.faults else None
        content = self.server.files.get(urlsplit(self.path).path)
        if isinstance(fault, tuple) or content is None:
            return self.reply(*(fault or S3_MISSING))
        headers, status = {"ETag": f'"{zlib.crc32(content)}"'}, 200
        if self.headers.get("If-Range") == headers["ETag"]:
            start = int(self.headers["Range"].removeprefix("bytes=").removesuffix("-"))
            if start >= len(content):
                return self.reply(416, b"")
            headers["Content-Range"] = f"bytes {start}-{len(content) - 1}/{len(content)}"
            content, status = content[start:], 206
        return self.reply(status, content, headers, cut=fault == "cut")

    def do_POST(self):
        self.do_GET()

    def reply(self, status, body, headers=(), *, cut=False):
        self.send_response(status)
        for name, text in {**dict(headers), "Content-Length": len(body)}.items():
            self.send_header(name, text)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def log_message(self, *_):
        pass


class SocksProxy(ThreadingTCPServer):
    """Counts its callers and leads them all to one port on loopback; without a port it hangs up."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), SocksHandler)
        self.port, self.callers = port, 0
        self.url = f"socks5://127.0.0.1:{self.server_address[1]}"


class SocksHandler(BaseRequestHandler):
    def handle(self):
        self.server.callers += 1
        self.request.recv(512)
        if not self.server.port:
            return
        self.request.sendall(bytes([5, 0]))  # no password is needed
        self.request.recv(512)
        self.request.sendall(bytes([5, 0, 0, 1, 127, 0, 0, 1, 0, 0]))  # connected
        with socket.create_connection(("127.0.0.1", self.server.port)) as far:
            other = {far: self.request, self.request: far}
            while block := (ready := select.select(other, [], [])[0][0]).recv(65536):
                other[ready].sendall(block)


@contextmanager
def _running(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def local_services():
    return _running(Services())


def socks_proxy(port=None):
    return _running(SocksProxy(port))
