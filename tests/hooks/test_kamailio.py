"""Kamailio with the shipped configuration, between SIPp's phones or between two that a test steers."""

import itertools
import re
import socket
from contextlib import ExitStack

import pytest

from benchmarks.hook_peers import answering, proxy, sipp, udp_port
from tests.hooks.peers import program
from tests.hooks.test_sip import G729, L16, PCMU, held, offer
from tests.support.server import wait_for
from tests.support.service import sqlite_only

pytestmark = [pytest.mark.slow, sqlite_only]


class Phone:
    """Just enough SIP for one side of a call."""

    def __init__(self, line):
        self._line, self._numbers, self._seen = line, itertools.count(1), set()
        line.bind(("127.0.0.1", 0))
        line.settimeout(50)
        self.port = line.getsockname()[1]

    def send(self, message):
        self._line.sendto(message.encode("latin-1"), ("127.0.0.1", self.proxy))

    def receive(self, start):
        """The next new message that begins so."""
        while (
            not re.match(start, message := self._line.recv(65536).decode("latin-1")) or message in self._seen
        ):
            pass
        self._seen.add(message)
        return message

    def request(self, method, call, lines=None, answer=None):
        """Send a request: within a call, if given the ``answer`` that set it up."""
        number, body = next(self._numbers), offer(lines) if lines else ""
        target = re.search(r"Contact: <(.*)>", answer)[1] if answer else "sip:callee@127.0.0.1"
        headers = (
            _headers(answer, "To|Record-Route").replace("Record-", "") if answer else f"To: <{target}>\r\n"
        )
        self.send(
            message := f"{method} {target} SIP/2.0\r\n{headers}Call-ID: {call}\r\nCSeq: {number} {method}\r\n"
            f"Via: SIP/2.0/UDP 127.0.0.1:{self.port};branch=z9hG4bK{number}\r\nMax-Forwards: 9\r\n"
            f"From: <sip:caller@127.0.0.1>;tag=a\r\nContact: <sip:127.0.0.1:{self.port}>\r\n"
            f"Content-Type: application/sdp\r\nContent-Length: {len(body)}\r\n\r\n{body}"
        )
        return message

    def answer(self, method, status, request=None):
        request = request or self.receive(method)
        to = _headers(request, "To").strip()
        self.send(
            f"SIP/2.0 {status} So\r\n{_headers(request, 'Via|Record-Route|From|Call-ID|CSeq')}"
            f"{to if 'tag=' in to else f'{to};tag=b'}\r\nContact: <sip:127.0.0.1:{self.port}>\r\n"
            "Content-Length: 0\r\n\r\n"
        )
        return request

    def outcome(self, status):
        reply = self.receive("SIP/2.0 [2-6]")
        assert reply.startswith(f"SIP/2.0 {status}")
        return reply


def _headers(message, names):
    return "".join(re.findall(rf"^(?:{names}): .*\n", message, re.MULTILINE))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def kamailio(gateway, stack, tmp_path):
    """Starts the proxy in front of a port, and gives its own."""

    program("kamailio")

    def start(next_hop, changes=None):
        try:
            return stack.enter_context(proxy(tmp_path, next_hop, gateway.address | (changes or {})))
        except RuntimeError as failure:
            if "could not find module" in str(failure):
                pytest.skip("kamailio-utils-modules or kamailio-json-modules is not installed")
            raise

    return start


@pytest.fixture
def phones(kamailio, stack):
    def start(changes=None):
        caller, callee = (Phone(stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))) for _ in range(2))
        caller.proxy = callee.proxy = kamailio(callee.port, changes)
        return caller, callee

    return start


def connect(caller, callee, call, lines, answer=None):
    caller.request("INVITE", call, lines, answer)
    callee.answer("INVITE", 200)
    reply = caller.outcome(200)
    caller.request("ACK", call, answer=answer or reply)
    callee.receive("ACK")
    return reply


def test_the_call_past_the_limit_is_refused_and_a_hang_up_frees_its_place(gateway, kamailio, stack, tmp_path):
    program("sipp")
    stack.enter_context(answering(tmp_path, callee := udp_port()))
    address = f"127.0.0.1:{kamailio(callee)}"

    def call(*options):
        return stack.enter_context(sipp(tmp_path, "-sn", "uac", address, "-p", udp_port(), *options))

    call("-m", "1", "-d", "600000", "-cid_str", 'a/b\\"$ci{%u}@%s')
    gateway.wait_for_flows(1)
    assert call("-m", "2", "-r", "100", "-d", "3000").wait(60) == 1
    assert gateway.api.get("links/wan")["refused"] == 1
    gateway.wait_for_flows(1)
    assert call("-m", "1").wait(60) == 0
    gateway.wait_for_flows(1)
    assert gateway.api.get("links/wan")["admitted"] == 3
    assert gateway.key not in gateway.logs()


def test_the_reservation_follows_the_call(gateway, phones):
    caller, callee = phones()
    invite = caller.request("INVITE", "busy", PCMU)
    caller.send(invite)
    wait_for(lambda: held(gateway.api))
    callee.answer("INVITE", 486)
    caller.outcome(486)
    gateway.wait_for_flows(0)
    assert gateway.api.get("links/wan")["admitted"] == 1

    invite = caller.request("INVITE", "cancelled", PCMU)
    ringing = callee.answer("INVITE", 180)
    caller.receive("SIP/2.0 180")
    caller.send(invite.replace("INVITE", "CANCEL"))
    caller.outcome(200)
    callee.answer("CANCEL", 200)
    callee.answer("INVITE", 487, ringing)
    caller.outcome(487)
    gateway.wait_for_flows(0)

    caller.request("INVITE", "unknown", L16)
    caller.outcome(488)
    call = connect(caller, callee, "call", G729)
    connect(caller, callee, "call", PCMU, call)
    caller.request("INVITE", "call", f"{PCMU}|{PCMU}|{PCMU}", call)
    caller.outcome(488)
    assert held(gateway.api) == ["sip-audio-64k-20ms"]
    caller.request("INVITE", "call", G729, call)
    callee.answer("INVITE", 488)
    caller.outcome(488)
    assert held(gateway.api) == ["sip-audio-64k-20ms"]
    caller.request("BYE", "call", answer=call)
    callee.answer("BYE", 200)
    gateway.wait_for_flows(0)


def test_long_offers_and_text_that_is_not_utf8_pass(gateway, phones):
    caller, callee = phones()
    connect(caller, callee, "long" * 600, PCMU + "|a=candidate:1 1 udp 1 127.0.0.1 4000 typ host" * 250)
    connect(caller, callee, "caf\xe9", f"i=Ren\xe9|{G729}")
    assert held(gateway.api) == ["sip-audio-64k-20ms", "sip-audio-8k-20ms"]


def test_pings_renew_a_call_and_end_one_that_a_phone_has_lost(gateway, phones):
    caller, callee = phones({'"ka_interval", 60': '"ka_interval", 30', '"ka_timer", 5': '"ka_timer", 1'})
    connect(caller, callee, "call", PCMU)
    gateway.wait_for_renewal()
    callee.answer("OPTIONS", 481)
    gateway.wait_for_flows(0)


@pytest.mark.parametrize("admit", [0, 1])
def test_the_operator_chooses_what_happens_while_burstgate_is_down(gateway, phones, admit):
    caller, callee = phones({"ADMIT_WHEN_DOWN 0": f"ADMIT_WHEN_DOWN {admit}"})
    gateway.server.stop()
    caller.request("INVITE", "call", PCMU)
    if admit:
        callee.answer("INVITE", 200)
    caller.outcome(200 if admit else 503)
    assert gateway.key not in gateway.logs()
