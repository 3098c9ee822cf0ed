"""Several hosts on one Linux machine: network namespaces on a bridge. It needs root."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Host:
    """A namespace, and its address on the bridge."""

    namespace: str
    address: str

    @property
    def prefix(self) -> list[str]:
        """What makes a command run on this host."""
        return ["ip", "netns", "exec", self.namespace]

    def cut_off(self) -> None:
        """Pull its cable. Its processes go on, and no connection to them is closed."""
        _ip("-n", self.namespace, "link", "set", "eth0", "down")


@contextmanager
def hosts(count: int) -> Iterator[list[Host]]:
    """Make hosts that can reach each other and nothing else."""
    if sys.platform != "linux" or os.geteuid():
        sys.exit("Network namespaces can be made only by root on Linux.")
    switch = f"taxi-aim-{os.getpid()}"
    made = [Host(f"{switch}-{n}", f"10.77.0.{n}") for n in range(1, count + 1)]
    with ExitStack() as stack:
        for namespace in (switch, *(host.namespace for host in made)):
            _ip("netns", "add", namespace)
            stack.callback(_ip, "netns", "delete", namespace)
            _ip("-n", namespace, "link", "set", "lo", "up")
        _ip("-n", switch, "link", "add", "name", "bridge0", "up", "type", "bridge")
        for number, host in enumerate(made):
            port, peer = f"port{number}", ("peer", "name", "eth0", "netns", host.namespace)
            _ip("-n", switch, "link", "add", "name", port, "type", "veth", *peer)
            _ip("-n", switch, "link", "set", port, "master", "bridge0", "up")
            _ip("-n", host.namespace, "address", "add", f"{host.address}/24", "dev", "eth0")
            _ip("-n", host.namespace, "link", "set", "eth0", "up")
        yield made


def _ip(*arguments: str) -> None:
    subprocess.run(["ip", *arguments], check=True)  # noqa: S607
