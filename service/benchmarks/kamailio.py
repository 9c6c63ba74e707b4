"""Calls at a steady rate through Kamailio, as it is shipped, between SIPp's phones on loopback."""

import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from numpy.typing import NDArray

from benchmarks.harness import Row
from benchmarks.hook_peers import answering, find_program, proxy, sipp, udp_port
from benchmarks.serving import Caller, burstgate_server

_RATES, _CALLS, _HOLD_MS = (100, 200), 2000, 1000
_CALL_BPS = 85_600
_ASKING = 'http_client_query(HOOK, "$var(json)", AUTHORIZATION, "$var(reply)")'
_LAST_ENDS_SECONDS = 2  # Far less than a lease, so no leak can expire unseen.


@dataclass(frozen=True)
class _Run:
    """The calls that were answered, as the caller saw them, and what they cost and left in Burstgate."""

    answered_at_ms: NDArray[np.float64]
    set_up_ms: NDArray[np.float64]
    cpu_seconds: float
    leaked: int

    @property
    def pace(self) -> float:
        return 1000 * len(self.answered_at_ms) / float(np.ptp(self.answered_at_ms))

    @property
    def most_at_once(self) -> int:
        times = np.sort(self.answered_at_ms)
        return int((np.searchsorted(times, times + _HOLD_MS) - np.arange(len(times))).max())


def rows() -> Iterator[Row]:
    if not (find_program("kamailio") and find_program("sipp")):
        print("kamailio: skipped, since Kamailio or SIPp is not installed", file=sys.stderr)
        return
    for rate in _RATES:
        yield from _rows_at(rate)


def _rows_at(rate: int) -> Iterator[Row]:
    limit = rate * _HOLD_MS // 2000  # Half of the calls that would be up at once.
    with tempfile.TemporaryDirectory() as name, burstgate_server(Path(name, "data")) as call:
        for link, room in (("wide", _CALLS), ("narrow", limit)):
            capacity = (room + 0.5) * _CALL_BPS
            body = {"capacity": capacity, "buffer": "50ms", "target": 1e-3, "method": "msq"}
            call("PUT", f"/v1/links/{link}", body)
        for event in ("offer", "end"):  # The first call makes the codec's model.
            first = {"call_id": "first", "event": event, "sdp": "m=audio 4000 RTP/AVP 0"}
            call("POST", "/v1/links/wide/hooks/sip", first)
        alone = _place_calls(Path(name), call, "wide", rate, asks=False)
        wide, narrow = (_place_calls(Path(name), call, link, rate, asks=True) for link in ("wide", "narrow"))

    work, bare = f"Kamailio, {rate} calls a second", "Kamailio that does not ask"
    yield Row(f"{work}: calls set up", len(wide.set_up_ms), "calls placed", _CALLS, "calls", at_least=1)
    yield Row(f"{work}: pace of set-ups", wide.pace, bare, alone.pace, "calls/s", at_least=0.97)
    yield Row(f"{work}: mean set-up time", wide.set_up_ms.mean(), bare, alone.set_up_ms.mean(), "ms")
    slow, slow_alone = (float(np.quantile(each.set_up_ms, 0.99)) for each in (wide, alone))
    yield Row(f"{work}: set-up time, 99th percentile", slow, bare, max(slow_alone, 1), "ms")
    cpu_ms = 1000 * wide.cpu_seconds / len(wide.set_up_ms)
    yield Row(f"{work}: Burstgate's CPU time a call", cpu_ms, "time between calls", 1000 / rate, "ms")
    most = narrow.most_at_once
    yield Row(f"{work}: a full link keeps its limit", most, "the limit", limit, "calls", at_most=1)
    yield Row(f"{work}: a full link reaches its limit", most, "the limit", limit, "calls", at_least=0.95)
    leaked = wide.leaked + narrow.leaked
    yield Row(f"{work}: flows leaked", leaked, "calls placed", 2 * _CALLS, "calls", at_most=0)


def _place_calls(folder: Path, call: Caller, link: str, rate: int, asks: bool) -> _Run:
    changes = {":8000/v1/links/wan": f":{call.port}/v1/links/{link}"} | ({} if asks else {_ASKING: "204"})
    load = ["-r", rate, "-m", _CALLS, "-l", _CALLS, "-d", _HOLD_MS, "-trace_rtt", "-rtt_freq", 1]
    load += ["-timeout", "60s", "-timeout_error"]
    callee, cpu_before = udp_port(), _cpu_seconds(call)
    with (
        answering(folder, callee),
        proxy(folder, callee, changes) as port,
        sipp(folder, "-sn", "uac", f"127.0.0.1:{port}", "-p", udp_port(), *load) as caller,
    ):
        caller.wait(120)
        time.sleep(_LAST_ENDS_SECONDS)
    report = folder / f"uac_{caller.pid}_rtt.csv"
    at, after = np.loadtxt(report, delimiter=";", skiprows=1, usecols=(0, 1), ndmin=2, unpack=True)
    return _Run(at, after, _cpu_seconds(call) - cpu_before, call("GET", f"/v1/links/{link}")["flow_count"])


def _cpu_seconds(call: Caller) -> float:
    times = psutil.Process(call.pid).cpu_times()
    return times.user + times.system
