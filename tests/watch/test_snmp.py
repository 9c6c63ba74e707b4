"""SNMP, against net-snmp's agent in a network namespace of the test's own."""

import time

import pytest

from burstgate.errors import InvalidRequestError, NotFoundError, UnavailableError
from tests.support.daemons import Daemon
from tests.support.wire import steady_traffic

pytest.importorskip("gufo.snmp", reason="the extra snmp is not installed")

from burstgate.watch.sources.snmp import SnmpInterface

ADDRESS = "127.0.0.1:1161"
CONFIGURATION = f"""
agentaddress udp:{ADDRESS}
rocommunity sesame 127.0.0.1
rocommunity old-device 127.0.0.1 .1.3.6.1.2.1.2
createUser plain SHA first-secret AES second-secret
createUser strong SHA-256 first-secret AES second-secret
rouser plain priv
rouser strong priv
"""
DICTATED = {
    "wide": (".1.3.6.1.2.1.31.1.1.1.10.1", "counter64"),
    "narrow": (".1.3.6.1.2.1.2.2.1.16.1", "counter"),
    "discards": (".1.3.6.1.2.1.2.2.1.19.1", "counter"),
}
V2C = {"COMMUNITY": "sesame"}
V3 = {"USER": "plain", "AUTH_PASSWORD": "first-secret", "PRIVACY_PASSWORD": "second-secret"}


@pytest.fixture
def credentials(monkeypatch):
    def give(values):
        for name, value in values.items():
            monkeypatch.setenv(f"BURSTGATE_SNMP_{name}", value)

    return give


@pytest.fixture
def queue(network):
    return network.add_queue(1e9, 1e6)


@pytest.fixture
def set_counters(tmp_path):
    """Dictates what the agent says of the loopback interface."""

    def dictate(**values):
        for name, (oid, kind) in DICTATED.items():
            (tmp_path / name).write_text(f"printf '%s\\n' {oid} {kind} {values.get(name, 0)}")

    dictate()
    return dictate


@pytest.fixture
def agent(queue, program, set_counters, tmp_path):
    passes = [f"pass -p 1 {oid} /bin/sh {tmp_path / name}\n" for name, (oid, _) in DICTATED.items()]
    (path := tmp_path / "agent.conf").write_text(CONFIGURATION + "".join(passes))
    command = [program("snmpd"), "-f", "-Lo", "-C", "-c", path, "-I", "-smux"]
    environment = {"SNMP_PERSISTENT_DIR": str(tmp_path), "MIBS": ""}
    with Daemon(command, tmp_path / "snmpd.log", "NET-SNMP version", env=environment) as daemon:
        yield daemon


def rates(source, count):
    """The bytes a second of the next spans."""
    found, deadline = [], time.monotonic() + 60
    while len(found) < count:
        assert time.monotonic() < deadline
        time.sleep(source.poll_seconds)
        found += [span.bytes / (span.end - span.start) for span in source.poll()]
    return found


@pytest.mark.slow
@pytest.mark.parametrize("values", [V2C, V3], ids=["v2c", "v3"])
def test_a_steady_rate_is_steady_through_slow_refreshes_and_a_restart(agent, queue, credentials, values):
    credentials(values)
    with steady_traffic(queue, 200_000):
        source = SnmpInterface(ADDRESS, queue.interface, "out", 4)
        assert rates(source, 2) == pytest.approx([200_000] * 2, rel=0.25)
        agent.stop()
        with pytest.raises(UnavailableError, match="over SNMP"):
            source.poll()
        agent.start()
        assert rates(source, 1) == pytest.approx([200_000], rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(("community", "rise"), [("sesame", 2**33 + 900), ("old-device", 900)])
def test_counters_of_64_bits_are_preferred_and_those_of_32_wrap(
    agent, set_counters, credentials, community, rise
):
    credentials({"COMMUNITY": community})
    source, spans = SnmpInterface(ADDRESS, "lo", "out", 4), []
    for octets in (2**32 - 600, 2**32 - 500, 2**32 - 500 + 2**33 + 900):
        set_counters(wide=octets, narrow=octets % 2**32)
        spans += source.poll()
    assert [span.bytes for span in spans] == [rise]

    set_counters(wide=octets, narrow=octets % 2**32, discards=7)
    (span,) = source.poll()
    assert span.dropped_packets == 7
    assert span.bytes > 0


@pytest.mark.slow
def test_mistakes_are_named_and_secrets_are_not(agent, queue, credentials):
    credentials(V3 | {"USER": "strong", "AUTH_PROTOCOL": "sha-256"})
    assert not SnmpInterface(ADDRESS, queue.interface, "in", None).counts_packets
    with pytest.raises(NotFoundError, match=f"it shows lo, .*{queue.interface}"):
        SnmpInterface(ADDRESS, "Gi0/1", "out", None)
    credentials({"AUTH_PASSWORD": "wrong-secret"})
    with pytest.raises(UnavailableError, match="the credentials") as caught:
        SnmpInterface(ADDRESS, queue.interface, "out", None)
    assert "secret" not in caught.value.detail


@pytest.mark.parametrize(
    ("address", "width", "values", "message"),
    [
        ("{}", 0.01, V2C, "hide bursts"),
        ("{}", 5, {}, "BURSTGATE_SNMP_COMMUNITY"),
        ("{}", 5, V3 | {"AUTH_PROTOCOL": "crc"}, "SHA-256"),
        ("{}", 5, V3 | {"AUTH_PASSWORD": ""}, "needs authentication"),
        ("sesame@{}", 5, V2C, "no credentials"),
        ("{}99", 5, V2C, "HOST:PORT"),
    ],
)
def test_what_cannot_work_is_refused_before_any_poll(credentials, untouched, address, width, values, message):
    credentials(values)
    with pytest.raises(InvalidRequestError, match=message):
        SnmpInterface(address.format(untouched), "eth0", "out", width)
