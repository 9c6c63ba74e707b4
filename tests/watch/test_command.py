"""``burstgate watch`` as an operator runs it: to a file, and to a real server."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from burstgate.client import Client
from burstgate.traffic.readers import read_trace
from tests.cli.conftest import burstgate  # noqa: F401
from tests.support.daemons import Daemon
from tests.support.server import wait_for
from tests.support.wire import send, steady_traffic

LINK = {"capacity": "10Mbps", "buffer": "50ms", "target": 1e-3}


@pytest.fixture
def shell(request):
    return request.getfixturevalue("burstgate")


@pytest.fixture
def watch():
    """Starts the command as a process. What is still running at the test's end is killed."""
    started = []

    def start(line, **settings):
        command = [sys.executable, "-m", "burstgate", "watch", *line.split(), "--json"]
        started.append(subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.PIPE))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def totals_at_the_end(process):
    process.send_signal(signal.SIGTERM)
    output, _ = process.communicate(timeout=60)
    assert process.returncode == 0
    return json.loads(output)


def test_a_played_file_is_written_as_a_trace_with_every_byte(shell):
    totals = shell.json("watch --file capture.pcap --speed 1000 --bin 10ms --output out.csv")
    reading = read_trace(shell.folder / "out.csv")
    assert reading.trace.bin_seconds == pytest.approx(0.01)
    assert reading.trace.bytes.sum() == totals["bytes"] == shell.lengths.sum()
    assert reading.trace.packets.sum() == len(shell.lengths)
    assert totals["peak_bps"] == pytest.approx(8 * reading.trace.bytes.max() / 0.01)


def test_a_file_is_read_with_the_usual_options(shell):
    (shell.folder / "two.csv").write_text("in,out\n" + "8,16\n" * 100)
    line = "watch --file two.csv --value-column out --unit kbps --bin 1s --speed 1e4 --output out.csv"
    assert shell.json(line)["bytes"] == 100 * 2000


def test_a_file_feeds_a_link_with_a_key_that_can_do_nothing_else(shell, serve):
    server = serve(admin_key=(admin := "a" * 40))
    with Client(server.url, key=admin) as client:
        client.put_link("wan", **LINK, live={"bin": "10ms"})
        client.put_link("plain", **LINK)
        shell.environment |= {"BURSTGATE_URL": server.url}
        assert "BURSTGATE_KEY" in shell("watch wan --file capture.pcap", status=1).stderr
        shell.environment |= {"BURSTGATE_KEY": client.create_key("probe", role="probe").key}
        totals = shell.json("watch wan --file capture.pcap --speed 100")
        assert totals["reported_bins"] == totals["bins"]
        heard = sum(point.measured_bps * point.seconds / 8 for point in client.history("wan").points)
        assert heard == pytest.approx(shell.lengths.sum())
        assert "live" in shell("watch plain --file capture.pcap", status=1).stderr
        assert "leave --bin out" in shell("watch wan --interface lo --bin 1s", status=2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--output out.csv", "Say what to watch"),
        ("--interface lo", "Say where the measurements go"),
        ("wan --interface lo", "BURSTGATE_URL"),
        ("--interface lo --speed 2 --output out.csv", "--speed does not go with --interface"),
        ("--interface lo --gaps zero --output out.csv", "--gaps does not go with --interface"),
        ("--file capture.pcap --gaps none --output out.csv", "--gaps is not valid"),
        ("--file capture.pcap --speed 0 --output out.csv", "positive"),
        ("--file capture.pcap --output capture.pcap", "its own source"),
        ("--interface lo --bin fast --output out.csv", "--bin"),
    ],
)
def test_misuse_is_named_and_leaves_no_file(shell, line, message):
    assert message in shell(f"watch {line}", status=2).stderr
    assert not shell.new_files()


def test_a_signal_ends_a_trace_that_holds_what_the_queue_was_offered(network, watch, tmp_path):
    queue, path = network.add_queue(800_000, 10_000), tmp_path / "wan.csv"
    process = watch(f"--interface {queue.interface} --bin 10ms --output {path}")
    wait_for(lambda: path.exists() and path.stat().st_size)
    send(queue, 50)
    now = time.time()
    wait_for(lambda: float(path.read_text().split()[-1].split(",")[0]) > now + 0.5)
    totals = totals_at_the_end(process)
    assert totals["dropped_packets"] == queue.dropped_packets() > 0
    assert np.loadtxt(path, delimiter=",", skiprows=1)[:, 1].sum() == totals["bytes"] == 50_000


@pytest.mark.slow
def test_an_interface_feeds_a_link_through_an_outage_and_a_change_of_bin(network, watch, tmp_path):
    def measured_bps():
        return client.link("wan").live.measured_bps or 0

    queue, url = network.add_queue(1e9, 1e6), "http://127.0.0.1:8000"
    command = [sys.executable, "-m", "burstgate", "serve"]
    settings = os.environ | {"BURSTGATE_DATA_DIR": str(tmp_path / "data")}
    with (
        Daemon(command, tmp_path / "server.log", "running on", env=settings) as server,
        Client(url) as client,
        steady_traffic(queue, 200_000),
    ):
        client.put_link("wan", **LINK, live={"bin": "10ms"})
        process = watch(f"wan --interface {queue.interface} --direction out", BURSTGATE_URL=url)
        wait_for(measured_bps)
        server.stop()
        server.start()
        back = time.time()
        wait_for(lambda: client.history("wan").points[-1].start.timestamp() > back)
        points = client.history("wan").points
        assert sum(point.seconds for point in points[:-1]) == pytest.approx(
            (points[-1].start - points[0].start).total_seconds(), abs=0.01
        )
        assert measured_bps() == pytest.approx(1.6e6, rel=0.2)
        client.put_link("wan", **LINK, live={"bin": "50ms"})
        wait_for(measured_bps)
        assert totals_at_the_end(process)["bin_seconds"] == 0.05
