"""The verbs on stored things, in this machine's database and on a service."""

import json
import re
import socket

import pytest

from burstgate.client import Client
from tests.support.admission import CALL, steady
from tests.support.samples import start_server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = start_server(tmp_path_factory.mktemp("cli"))
    yield server
    server.stop()


@pytest.fixture(params=["database", "service"])
def stored(request, burstgate):
    if request.param == "service":
        burstgate.environment["BURSTGATE_URL"] = request.getfixturevalue("server").url
    return burstgate


@pytest.mark.parametrize(
    "line",
    [
        "size capture.pcap --buffer 1ms --target 1e-3",
        "size call.json --capacity 1Mbps --target 1e-3 --json",
        "tail capture.pcap --bin 5ms --kind mwm --capacity 5Mbps --buffer 10kB --json --plot out.png",
        "fit capture.pcap --bin 5ms --json",
        "analyze capture.pcap --json",
        "backtest capture.pcap --kind measured --buffer 10ms,20kB --json",
        "synth capture.pcap --duration 1s --seed 3 -o -",
    ],
)
def test_a_service_gives_the_same_output_and_keeps_nothing(burstgate, server, line):
    assert burstgate(line, "--url", server.url).stdout == burstgate(line).stdout
    with Client(server.url, trust_env=False) as client:
        names = [each.name for each in (*client.models(), *client.traces())]
        assert ([name for name in names if name.startswith("cli-tmp")], list(client.jobs())) == ([], [])


def test_a_link_is_filled_refuses_and_is_released(stored):
    stored("models put steady -", input=json.dumps(steady(125_000)))
    stored("links set wan --capacity 5.5Mbps --buffer 10ms --target 1e-6 --background steady")
    assert "Would be admitted" in stored("admit wan trial --model steady --count 4 --dry-run").stdout
    assert stored.json("admit wan first --model steady --count 3 --ttl 1h")["outcome"] == "admitted"

    refusal = stored.json("admit wan second --model steady --count 2", status=3)
    assert (refusal["code"], refusal["headroom"]) == ("admission_denied", 1)
    assert "Ask for 1 or fewer" in stored("admit wan second --model steady --count 2", status=3).stdout
    assert stored.json("admit wan second --model typo", status=1)["code"] == "not_found"
    stored("admit wan second --model steady --count 0", status=2)

    shown = stored("links show wan --model steady").stdout
    assert all(part in shown for part in ("5.5 Mbit/s", "10 ms", "1 more of steady", "first", "refused"))
    changed = stored.json("links set wan --capacity 3Mbps")
    assert (changed["background"], changed["buffer_seconds"], changed["target"]) == ("steady", 0.01, 1e-6)
    assert "OVERCOMMITTED" in stored("links").stdout
    assert stored.json("links set wan --background", "")["background"] is None

    assert "--force" in stored("links delete wan", status=1).stderr
    stored("release wan first")
    stored("release wan first", status=1)
    stored("links delete wan")
    assert stored.json("links") == []


def test_models_and_traces_are_stored_and_used_by_name(stored):
    size = "size --buffer 10ms --target 1e-3"
    expected = stored.json(f"{size} capture.pcap --bin 5ms")
    stored("traces put monday capture.pcap --bin 5ms")
    assert "monday" in stored("traces").stdout
    assert stored.json(f"{size} monday") == expected

    assert stored.json("fit monday --name monday")["source"]["trace"] == "monday"
    stored("models put monday call.json")
    assert stored.json(f"{size} monday")["model"]["kind"] == "mwm"
    assert stored.json(f"{size} monday --version 1")["capacity_bps"] == expected["capacity_bps"]
    assert stored.json(f"{size} trace:monday") == expected
    assert [each["version"] for each in stored.json("models versions monday")] == [2, 1]
    assert "0.064 Mbit/s" in stored("models show monday").stdout

    stored("models delete monday")
    stored("traces delete monday")
    assert "nor the name of a stored" in stored(f"{size} monday", status=1).stderr


def test_looking_makes_no_database_and_says_where_it_looked(burstgate):
    assert str(burstgate.data) in burstgate("models").stdout
    assert str(burstgate.data) in burstgate("admit wan flow --model lan", status=1).stderr
    assert "--capacity is missing" in burstgate("links set wan --buffer 1ms --target 0.1", status=2).stderr
    assert burstgate.new_files() == set()
    burstgate("links set wan --capacity 1Mbps --buffer 1ms --target 0.1")
    assert [link["name"] for link in burstgate.json("links")] == ["wan"]


@pytest.mark.slow
def test_a_running_server_shares_the_database_and_needs_its_key(burstgate, tmp_path):
    server = start_server(tmp_path, data_dir=burstgate.data, admin_key="s3cret" * 6)
    try:
        burstgate("fit capture.pcap --name lan")
        assert "BURSTGATE_KEY" in burstgate(f"models --url {server.url}", status=1).stderr
        burstgate.environment["BURSTGATE_KEY"] = "s3cret" * 6
        assert burstgate.json(f"models --url {server.url}") == burstgate.json("models") != []
    finally:
        server.stop()


def test_no_reply_is_a_failure_and_not_a_refusal(burstgate):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert burstgate.json(f"admit wan flow --model lan --url {url}", status=1)["code"] == "no_reply"


def test_users_text_is_neither_markup_nor_an_escape(burstgate):
    hostile = CALL | {"warnings": [{"code": "[/b]", "detail": "\x1b]0;title\x07\x9b2J\u202e\nDone."}]}
    shown = burstgate("models put [red]:smile:[red] -", input=json.dumps(hostile)).stdout
    assert r"([/b]): \x1b]0;title\x07\x9b2J\u202e\nDone." in shown
    assert "[red]:smile:[red]" in burstgate("models").stdout
    assert burstgate("models show [red]:smile:[red] --json").stdout.isascii()


def test_a_live_link_keeps_its_settings_and_shows_its_reports(burstgate, server):
    burstgate.environment["BURSTGATE_URL"] = server.url
    link = "links set up --capacity 10Mbps --buffer 20ms --target 0.1% --measure loss --overhead 24"
    assert "waits for reports" in burstgate(f"{link} --live-bin 10ms --live-settle 2s").stdout
    with Client(server.url, trust_env=False) as client:
        for second in range(3):
            client.report("up", start=1_700_000_000 + second, bytes=[2500] * 100)
    assert re.search(r"Measured +2 Mbit/s", burstgate("links show up").stdout)
    assert "2023-11-14 22:13:20 UTC" in burstgate("links history up --plot up.svg").stdout
    assert "declared" in (burstgate.folder / "up.svg").read_text()

    changed = burstgate.json("links set up --capacity 20Mbps")
    assert (changed["measure"], changed["overhead_bytes"]) == ("loss", 24)
    assert (changed["live"]["state"], changed["live"]["settle_seconds"]) == ("fresh", 2)
    assert burstgate.json("links set up --no-live")["live"] is None
    burstgate("links delete up")
