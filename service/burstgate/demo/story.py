"""A busy link, second by second: flows ask to get in and leave, and each minute a backup barges in."""

import time
from dataclasses import dataclass

import numpy as np

from burstgate.client import Client, RefusedError
from burstgate.models import profiles
from burstgate.numeric.arrays import Floats
from burstgate.schemas.live import LiveReply

LINK, CAPACITY_BPS, BUFFER, TARGET = "uplink", 100e6, "50ms", "0.1%"
_BINS_A_SECOND = 100
_FLOWS = {"g711": ({}, 20), "video-call": ({}, 1), "camera": ({"rate": "2Mbps"}, 1)}
"""By profile: its options, and the flows that one request is for."""
_RECORDED_SECONDS = 300
_REQUESTS_A_SECOND, _MEAN_STAY_SECONDS = 6, 12
_CYCLE_SECONDS = 60
# Seconds of the cycle, and the backup's share of the link.
_SURGE = ((20, 32, 40, 44), (0, 0.4, 0.4, 0))
_REMARKS = {
    0: "Calls and cameras ask to get in. The link admits them while it can keep its target.",
    20: "A backup starts without asking. The link sees it in the measurements, and admits less.",
    44: "The backup is over. The link admits more again, but keeps some room for another such surge.",
}


@dataclass(frozen=True)
class Second:
    """What happened in one second, and the link's view after it."""

    number: int
    remark: str | None
    admitted: int
    refused: int
    flows_bps: float
    surge_bps: float
    live: LiveReply


class Story:
    def __init__(self, client: Client, seed: int = 1) -> None:
        self._client, self._rng = client, np.random.default_rng(seed)
        self._recordings = {}
        for name, (options, _) in _FLOWS.items():
            client.put_model(name, {"profile": name, **options})
            self._recordings[name] = _recording(name, options, seed)
        live = {"bin": 1 / _BINS_A_SECOND, "settle": "2s"}
        client.put_link(LINK, capacity=CAPACITY_BPS, buffer=BUFFER, target=TARGET, measure="loss", live=live)
        self._flows: dict[str, Floats] = {}
        """What each admitted request has yet to send."""
        self._origin, self._number = int(time.time()), 0

    def next_second(self) -> Second:
        number, self._number = self._number, self._number + 1
        admitted = sum(self._ask(f"{number}-{each}") for each in range(_REQUESTS_A_SECOND))
        flows = sum((bins[:_BINS_A_SECOND] for bins in self._flows.values()), np.zeros(_BINS_A_SECOND))
        shares = np.interp(number % _CYCLE_SECONDS + np.arange(_BINS_A_SECOND) / _BINS_A_SECOND, *_SURGE)
        surge = shares * CAPACITY_BPS / 8 / _BINS_A_SECOND * self._rng.gamma(50, 1 / 50, _BINS_A_SECOND)
        self._client.report(LINK, start=self._origin + number, bytes=(flows + surge).round().tolist())
        for name, bins in list(self._flows.items()):
            self._flows[name] = bins[_BINS_A_SECOND:]
            if len(bins) == _BINS_A_SECOND:
                del self._flows[name]
                self._client.release(LINK, name)
        live = self._client.link(LINK).live
        assert live is not None
        remark, refused = _REMARKS.get(number % _CYCLE_SECONDS), _REQUESTS_A_SECOND - admitted
        return Second(number, remark, admitted, refused, 8 * float(flows.sum()), 8 * float(surge.sum()), live)

    def _ask(self, suffix: str) -> bool:
        model = str(self._rng.choice(list(_FLOWS)))
        name, count = f"{model}-{suffix}", _FLOWS[model][1]
        try:
            self._client.admit(LINK, name, model, count=count)
        except RefusedError:
            return False
        recording = self._recordings[model]
        bins = np.arange(self._rng.geometric(1 / _MEAN_STAY_SECONDS) * _BINS_A_SECOND)
        starts = self._rng.integers(len(recording), size=(count, 1))
        self._flows[name] = recording.take(starts + bins, mode="wrap").sum(axis=0)
        return True


def _recording(profile: str, options: dict[str, str], seed: int) -> Floats:
    """One flow's traffic in the link's bins. Each frame or packet leaves at once."""
    model = profiles.build(profile, **options)
    amounts = model.synthesize(round(_RECORDED_SECONDS / model.bin_seconds), seed)
    places = np.rint(np.arange(len(amounts)) * model.bin_seconds * _BINS_A_SECOND).astype(int)
    return np.bincount(places, amounts, _RECORDED_SECONDS * _BINS_A_SECOND).astype(float)
