"""Two network namespaces, joined by veth pairs with ``tc tbf``. They end with the process."""

import ctypes
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

_NEW_NETWORK = 0x40000000
_OWN_NAMESPACE = "/proc/thread-self/ns/net"
_HARDWARE_ADDRESS = "02:00:00:00:00:01"
# The bucket holds a packet, and what a timer that fires this late would otherwise waste.
_TIMER_SLACK_SECONDS = 0.0002


def why_unavailable() -> str | None:
    """What this machine lacks for the rig, if anything."""
    if sys.platform != "linux" or not all(map(shutil.which, ("ip", "tc", "unshare"))):
        return "the kernel's queue needs Linux with ip, tc and unshare"
    trial = (
        "ip link add name near type veth && tc qdisc add dev near root tbf rate 1mbit burst 2000 limit 2000"
    )
    if subprocess.run(["unshare", "--net", "sh", "-c", trial], capture_output=True).returncode:
        return "the kernel's queue needs the right to make network namespaces (root), and veth and tbf"
    return None


def run(command: str) -> str:
    return subprocess.run(command.split(), check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass(frozen=True)
class Queue:
    """What is sent to ``address`` leaves through ``interface``."""

    interface: str
    address: str
    capacity_bps: float
    buffer_bytes: float

    @property
    def buffer_seconds(self) -> float:
        return self.buffer_bytes * 8 / self.capacity_bps

    def dropped_packets(self) -> int:
        return int(json.loads(run(f"tc -json -statistics qdisc show dev {self.interface} root"))[0]["drops"])


class Network:
    """The near namespace is the calling thread's, and that of the sockets and processes which it makes."""

    def __init__(self, near: int, far: int) -> None:
        self._near, self._far, self._queues = near, far, 0

    def add_queue(self, capacity_bps: float, buffer_bytes: float, packet_bytes: int = 1518) -> Queue:
        """``packet_bytes`` is the largest packet that will pass."""
        number = self._queues = self._queues + 1
        name, far = f"wan{number}", f"/proc/{os.getpid()}/fd/{self._far}"
        alike = f"address {_HARDWARE_ADDRESS} mtu 1600"
        run(f"ip link add name {name} {alike} type veth peer name {name} {alike} netns {far}")
        with self.far_side():
            _bring_up(name, f"10.0.{number}.2")
        _bring_up(name, f"10.0.{number}.1")
        burst = packet_bytes + 4 + round(capacity_bps / 8 * _TIMER_SLACK_SECONDS)
        shaper = f"tbf rate {capacity_bps:.0f}bit burst {burst} limit {buffer_bytes:.0f}"
        run(f"tc qdisc add dev {name} root {shaper}")
        return Queue(name, f"10.0.{number}.2", capacity_bps, buffer_bytes)

    @contextmanager
    def far_side(self) -> Iterator[None]:
        _call("setns", self._far, _NEW_NETWORK)
        try:
            yield
        finally:
            _call("setns", self._near, _NEW_NETWORK)


@contextmanager
def private_network() -> Iterator[Network]:
    """Moves this thread to a new namespace with its own loopback, and back."""
    with ExitStack() as stack:

        def current() -> int:
            stack.callback(os.close, handle := os.open(_OWN_NAMESPACE, os.O_RDONLY))
            return handle

        home = current()
        _call("unshare", _NEW_NETWORK)
        stack.callback(_call, "setns", home, _NEW_NETWORK)
        far = current()
        _call("unshare", _NEW_NETWORK)
        run("ip link set dev lo up")
        yield Network(current(), far)


def _bring_up(name: str, address: str) -> None:
    """With no ARP and no IPv6 address, nothing crosses but what is played."""
    run(f"ip link set dev {name} arp off addrgenmode none")
    run(f"ip address add {address}/24 dev {name}")
    run(f"ip link set dev {name} up")


def _call(function: str, *arguments: int) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments):
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")
