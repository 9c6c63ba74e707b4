"""Linux's own TCP as a peer for ``benchmarks.tcp``. It needs root, or the right to make a network namespace.

Both ends of each connection live in one private namespace. Their packets leave by a TUN device, and this
process plays the path: it queues, drops and delays them, and hands them back with their addresses swapped.
Arguments: algorithm, senders, bit/s, round trip, buffer, seconds. It prints goodput and the share dropped,
or NaN for both if the machine was too busy to keep the path's time.
"""

import contextlib
import fcntl
import heapq
import os
import select
import socket
import struct
import subprocess
import sys
import time

_NEAR, _FAR, _PORT = "192.0.2.1", "192.0.2.2", 5000
_TUNSETIFF, _TUN_WITHOUT_HEADER = 0x400454CA, 0x1001
_PACKET_BYTES = 1500
_MOST_LATENESS = 0.25
"""The mean lateness of a packet that is borne, as a share of the round trip."""


class Bottleneck:
    """A drop-tail queue on the way to the receiver, and half of the round trip each way."""

    def __init__(self, capacity_bps: float, rtt: float, buffer_bytes: float) -> None:
        self.rate, self.rtt, self.buffer_bytes = capacity_bps / 8, rtt, buffer_bytes
        self.busy_until, self.offered, self.dropped = 0.0, 0, 0
        self.handed_back, self.late_seconds = 0, 0.0
        self.on_the_way: list[tuple[float, bytes]] = []

    def take(self, packet: bytes, now: float) -> None:
        left = now
        if packet[22:24] == _PORT.to_bytes(2):
            self.offered += 1
            if max(self.busy_until - now, 0) * self.rate + len(packet) > self.buffer_bytes + _PACKET_BYTES:
                self.dropped += 1
                return
            left = self.busy_until = max(self.busy_until, now) + len(packet) / self.rate
        swapped = packet[:12] + packet[16:20] + packet[12:16] + packet[20:]
        heapq.heappush(self.on_the_way, (left + self.rtt / 2, swapped))

    def hand_back(self, now: float) -> tuple[float, bytes]:
        """The next packet, and when it was due."""
        due, packet = heapq.heappop(self.on_the_way)
        self.handed_back += 1
        self.late_seconds += now - due
        return due, packet

    def kept_time(self) -> bool:
        return self.late_seconds <= _MOST_LATENESS * self.rtt * self.handed_back


def _open_tunnel() -> int:
    tunnel = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(tunnel, _TUNSETIFF, struct.pack("16sH22x", b"path", _TUN_WITHOUT_HEADER))
    for command in (f"address add {_NEAR}/24 dev path", "link set path up txqueuelen 10000 gso_max_segs 1"):
        subprocess.run(["ip", *command.split()], check=True)
    return tunnel


def _connect(algorithm: str) -> socket.socket:
    sender = socket.socket()
    sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, algorithm.encode())
    sender.setblocking(False)
    sender.connect_ex((_FAR, _PORT))
    return sender


def transfer(algorithm: str, count: int, path: Bottleneck, seconds: float) -> float:
    """The goodput of so many endless senders, in bit/s."""
    tunnel, listener = _open_tunnel(), socket.create_server((_NEAR, _PORT))
    senders, received, data = [_connect(algorithm) for _ in range(count)], 0, bytearray(2**18)
    receivers: list[socket.socket] = []
    end = time.monotonic() + seconds
    while (now := time.monotonic()) < end:
        wait = max(path.on_the_way[0][0] - now, 0) if path.on_the_way else 0.1
        watched: list[int | socket.socket] = [tunnel, listener, *receivers]
        readable, writable, _ = select.select(watched, senders, [], wait)
        if listener in readable:
            receivers.append(listener.accept()[0])
        received += sum(each.recv_into(data) for each in receivers if each in readable)
        for sender in writable:
            sender.send(data)
        # A reply is timed by when its cause was due, so that a pause of this process makes no burst.
        now = time.monotonic()
        if path.on_the_way and path.on_the_way[0][0] <= now:
            now, packet = path.hand_back(now)
            os.write(tunnel, packet)
        with contextlib.suppress(BlockingIOError):
            while packet := os.read(tunnel, _PACKET_BYTES):
                if packet[0] >> 4 == 4:
                    path.take(packet, now)
    return received * 8 / seconds


if __name__ == "__main__":
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("Run this in an empty network namespace: unshare --net python -m benchmarks.tcp_linux ...")
    *link, duration = map(float, sys.argv[3:])
    bottleneck = Bottleneck(*link)
    goodput = transfer(sys.argv[1], int(sys.argv[2]), bottleneck, duration)
    print(f"{goodput} {bottleneck.dropped / bottleneck.offered}" if bottleneck.kept_time() else "nan nan")
