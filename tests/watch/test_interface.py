"""An interface of this host, against the kernel's own queue."""

import time
from contextlib import closing

import psutil
import pytest

from benchmarks.kernel.network import run
from burstgate.errors import InvalidRequestError, NotFoundError
from burstgate.watch.sources.interface import Interface
from tests.support.wire import send


def arrived(source):
    """The bytes, packets and drops since the last poll."""
    [span] = source.poll()
    return span[2:]


def test_arrivals_count_what_a_full_queue_holds_and_drops(network):
    queue = network.add_queue(80_000, 10_000)
    with closing(Interface(queue.interface, "out", 1)) as source:
        send(queue, 50)
        assert arrived(source) == (50_000, 50, queue.dropped_packets())
        assert queue.dropped_packets() > 30
        time.sleep(0.25)
        assert arrived(source) == (0, 0, 0)


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_both_directions_without_a_queue(network, monkeypatch, system):
    queue = network.add_queue(1e9, 1e6)
    run(f"tc qdisc del dev {queue.interface} root")
    monkeypatch.setattr("sys.platform", system)
    monkeypatch.setattr(psutil, "PROCFS_PATH", "/proc/thread-self")
    with network.far_side():
        incoming = Interface(queue.interface, "in", 1)
    with closing(incoming), closing(Interface(queue.interface, "out", 1)) as outgoing:
        send(queue, 7)
        assert arrived(outgoing) == (7000, 7, 0)
        with network.far_side():
            assert arrived(incoming) == (7000, 7, 0)


def test_a_new_queue_or_a_new_interface_is_a_gap(network):
    queue = network.add_queue(1e9, 1e6)
    with closing(Interface(queue.interface, "out", 1)) as source:
        run(f"tc qdisc replace dev {queue.interface} root pfifo")
        send(queue, 3)
        assert not source.poll()
        send(queue, 2)
        assert arrived(source) == (2000, 2, 0)
        run(f"ip link delete {queue.interface}")
        with pytest.raises(NotFoundError):
            source.poll()
        run(f"ip link add name {queue.interface} type veth")
        assert not source.poll()
        assert arrived(source) == (0, 0, 0)


def test_mistakes_are_named():
    with pytest.raises(NotFoundError, match=r"no interface 'nowhere0': it has lo"):
        Interface("nowhere0", "out", None)
    with pytest.raises(InvalidRequestError, match="1ms or more"):
        Interface("lo", "out", 1e-4)
