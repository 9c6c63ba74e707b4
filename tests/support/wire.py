"""Private network namespaces with real queues, and traffic to put through them."""

import socket
import threading
import time
from contextlib import contextmanager

import pytest

from benchmarks.kernel.network import private_network, why_unavailable


@pytest.fixture
def network():
    """Until the test ends, its sockets and processes are in a namespace of their own."""
    if reason := why_unavailable():
        pytest.skip(reason)
    with private_network() as made:
        yield made


def send(queue, packets):
    """So many packets of 1,000 bytes, at once."""
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        for _ in range(packets):
            out.sendto(bytes(958), (queue.address, 9))


@contextmanager
def steady_traffic(queue, bytes_a_second):
    def keep_sending():
        began, sent = time.monotonic(), 0
        while not over.wait(0.01):
            due = int((time.monotonic() - began) * bytes_a_second / 1000)
            send(queue, due - sent)
            sent = due

    over = threading.Event()
    (thread := threading.Thread(target=keep_sending)).start()
    try:
        yield
    finally:
        over.set()
        thread.join()
