"""200 calls a second through Kamailio with the shipped configuration, between SIPp's phones on loopback."""

import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import Row
from benchmarks.hook_peers import answering, find_program, proxy, sipp, udp_port
from benchmarks.serving import burstgate_server

_RATE, _CALLS, _HOLD_MS = 200, 2000, 1000
_CALL_BPS, _LIMIT = 85_600, 100
_ASKING = 'http_client_query(HOOK, "$var(json)", AUTHORIZATION, "$var(reply)")'


def rows() -> Iterator[Row]:
    if not (find_program("kamailio") and find_program("sipp")):
        print("kamailio: skipped, since Kamailio or SIPp is not installed", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as name, burstgate_server(Path(name, "data")) as call:
        for link, room in (("wide", _CALLS), ("narrow", _LIMIT)):
            promise = {
                "capacity": (room + 0.5) * _CALL_BPS,
                "buffer": "50ms",
                "target": 1e-3,
                "method": "msq",
            }
            call("PUT", f"/v1/links/{link}", promise)
        first = {"call_id": "first", "event": "offer", "sdp": "m=audio 4000 RTP/AVP 0"}
        call("POST", "/v1/links/wide/hooks/sip", first)
        limit = call("GET", "/v1/links/narrow/headroom?model=sip-audio-64k-20ms")["flows"]
        call("POST", "/v1/links/wide/hooks/sip", first | {"event": "end"})
        alone, wide, narrow = (
            _place_calls(Path(name), {":8000/v1/links/wan": f":{call.port}/v1/links/{link}", **changes})
            for link, changes in (("wide", {_ASKING: "204"}), ("wide", {}), ("narrow", {}))
        )
        leaked = sum(call("GET", f"/v1/links/{link}")["flow_count"] for link in ("wide", "narrow"))

    work, bare = f"Kamailio at {_RATE} calls a second", "Kamailio that does not ask"
    yield Row(f"{work}: calls set up", len(wide), "calls placed", _CALLS, "calls", at_least=1)
    yield Row(f"{work}: pace of set-ups", _pace(wide), bare, _pace(alone), "calls/s", at_least=0.97)
    yield Row(f"{work}: mean set-up time", wide[:, 1].mean(), bare, alone[:, 1].mean(), "ms")
    slow, slow_alone = (float(np.quantile(each[:, 1], 0.99)) for each in (wide, alone))
    yield Row(f"{work}: set-up time, 99th percentile", slow, bare, max(slow_alone, 1), "ms")
    yield Row(
        f"{work}: most at once on a full link", _most_at_once(narrow), "its limit", limit, "calls", at_most=1
    )
    yield Row(f"{work}: flows leaked", leaked, "calls placed", 2 * _CALLS, "calls", at_most=0)


def _place_calls(folder: Path, changes: Mapping[str, str]) -> NDArray[np.float64]:
    """For each call that was answered: when, and how long after its INVITE, in milliseconds."""
    callee = udp_port()
    load = ["-r", _RATE, "-m", _CALLS, "-l", _CALLS, "-d", _HOLD_MS, "-trace_rtt", "-rtt_freq", 1]
    load += ["-timeout", "30s", "-timeout_error"]
    with (
        answering(folder, callee),
        proxy(folder, callee, changes) as port,
        sipp(folder, "-sn", "uac", f"127.0.0.1:{port}", "-p", udp_port(), *load) as caller,
    ):
        caller.wait(120)
    return np.loadtxt(
        folder / f"uac_{caller.pid}_rtt.csv", delimiter=";", skiprows=1, usecols=(0, 1), ndmin=2
    )


def _pace(calls: NDArray[np.float64]) -> float:
    return 1000 * len(calls) / float(np.ptp(calls[:, 0]))


def _most_at_once(calls: NDArray[np.float64]) -> int:
    """As the caller saw them, with no help from Burstgate's own count."""
    answered = np.sort(calls[:, 0])
    return int((np.searchsorted(answered, answered + _HOLD_MS) - np.arange(len(answered))).max())
