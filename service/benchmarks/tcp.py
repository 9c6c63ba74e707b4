"""The TCP simulator beside ns-3: goodput, loss and speed. It needs g++ and Debian's libns3-dev.

``rows`` tries random cases from within the grid. ``python -m benchmarks.tcp [reno|cubic]`` prints the whole
grid, which takes some minutes. With ``linux`` added, the peer is this machine's TCP, for drop-tail only.
"""

import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Row
from burstgate.experiments.tcp import Red, Senders, TcpOptions, simulate_tcp
from burstgate.schemas.tcp import PACKET_BYTES, CongestionControl

_MODULES = ("core", "network", "internet", "point-to-point", "applications", "traffic-control")
_SECONDS = 30
_RANDOM_CASES = 12
_LINUX_CASES_AT_ONCE = 6
_LONE_SENDER_SEEDS = 3
"""How a lone sender's slow start ends moves its goodput by a tenth, in either simulator."""


class Case(NamedTuple):
    """Like senders at one bottleneck. ``buffer`` is a share of the bandwidth-delay product."""

    algorithm: CongestionControl
    senders: int
    capacity_bps: float
    rtt: float
    buffer: float
    red: bool

    def options(self) -> TcpOptions:
        """The buffer holds at least two packets, and RED acts from a quarter to three quarters of it."""
        size = max(self.buffer * self.capacity_bps * self.rtt / 8, 2 * PACKET_BYTES)
        link = {"capacity": self.capacity_bps, "buffer": size, "duration": _SECONDS}
        red = Red(min=size / 4, max=size * 3 / 4) if self.red else None
        senders = [Senders(count=self.senders, rtt=self.rtt, algorithm=self.algorithm)]
        return TcpOptions.model_validate(link | {"senders": senders, "red": red})


class Figures(NamedTuple):
    """What one simulator found, and the processor time that it took."""

    goodput_bps: float
    loss_ratio: float
    seconds: float


def grid(algorithm: CongestionControl) -> list[Case]:
    """The edges and the middle of the range that the simulator is meant for."""
    settings = itertools.product((1, 4, 10), (4e6, 20e6), (0.02, 0.1), (0.25, 1, 2), (False, True))
    return [Case(algorithm, *setting) for setting in settings]


def random_cases() -> Iterator[Case]:
    """Both algorithms and both queues in turn, on links drawn from the grid's range."""
    rng = np.random.default_rng(1)
    for at in range(_RANDOM_CASES):
        capacity, rtt, buffer = np.exp(rng.uniform(*np.log([(4e6, 0.02, 0.25), (20e6, 0.1, 2)]))).tolist()
        yield Case("cubic" if at % 2 else "reno", int(rng.integers(1, 11)), capacity, rtt, buffer, at % 4 > 1)


def compare(cases: list[Case]) -> Iterator[tuple[Figures, Figures]]:
    """Our figures and those of ns-3, for each case."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "peer"), Path(__file__).with_name("tcp_ns3.cc")
        libraries = [f"-lns3-{module}" for module in _MODULES]
        subprocess.run(["g++", "-std=c++17", source, "-o", program, *libraries], check=True)
        _ours(cases[0], 0)  # compiles the loop
        for case in cases:
            seeds = range(1, 1 + (_LONE_SENDER_SEEDS if case.senders == 1 else 1))
            ours, theirs = np.mean([(_ours(case, seed), _ns3(program, case, seed)) for seed in seeds], axis=0)
            yield Figures(*ours), Figures(*theirs)


def rows() -> Iterator[Row]:
    cases = list(random_cases())
    found = list(compare(cases))
    ours, theirs = (_RANDOM_CASES / sum(each.seconds for each in side) for side in zip(*found, strict=True))
    yield Row("TCP: speed", ours, "ns-3", theirs, "cases/s", at_least=30)
    # Apart, since the CUBIC of ns-3 3.37 lacks the RFC's Reno-friendly growth.
    for algorithm in ("reno", "cubic"):
        agreeing = [
            _agree(*pair) for case, pair in zip(cases, found, strict=True) if case.algorithm == algorithm
        ]
        work = f"TCP, {algorithm}: goodput within 8 % of ns-3, and loss within a factor of 2"
        yield Row(work, sum(agreeing), "all", len(agreeing), "cases", at_least=1)


def compare_with_linux(cases: list[Case]) -> Iterator[tuple[Figures, Figures]]:
    """Our figures and those of this machine's TCP, which runs in real time and so several cases at once."""
    with ThreadPoolExecutor(_LINUX_CASES_AT_ONCE) as pool:
        theirs = list(pool.map(_linux, cases))
    return zip([_ours(case, 1) for case in cases], theirs, strict=True)


def main() -> None:
    """Print each case of the grid."""
    cases, peer = grid("cubic" if "cubic" in sys.argv else "reno"), compare
    if "linux" in sys.argv:
        cases, peer = [case for case in cases if not case.red], compare_with_linux
    print(*Case._fields, *(f"{name} | the peer's" for name in Figures._fields), "agree", sep=" | ")
    found = []
    for case, pair in zip(cases, peer(cases), strict=True):
        if np.isnan(pair[1].goodput_bps):
            print(*case, "left out: the machine was too busy to run it in real time", sep=" | ")
            continue
        found.append(pair)
        figures = (f"{figure:.4g}" for figure in np.transpose(pair).flat)
        print(*case, *figures, _agree(*pair), sep=" | ", flush=True)
    print(f"{sum(_agree(*pair) for pair in found)} of {len(found)} agree")
    if peer is compare:
        speeds = [theirs.seconds / ours.seconds for ours, theirs in found]
        print(f"{np.median(speeds):.0f} times as fast in the median case, and at least {min(speeds):.0f}")


def _agree(ours: Figures, theirs: Figures) -> bool:
    losses = sorted([ours.loss_ratio, theirs.loss_ratio])
    return bool(abs(ours.goodput_bps / theirs.goodput_bps - 1) <= 0.08 and losses[1] <= 2 * losses[0])


def _ours(case: Case, seed: int) -> Figures:
    started = time.process_time()
    found, _ = simulate_tcp(case.options(), seed=seed)
    return Figures(found.goodput_bps, found.loss_ratio, time.process_time() - started)


def _ns3(program: Path, case: Case, seed: int) -> Figures:
    link = case.options()
    red = (link.red.min, link.red.max, link.red.probability) if link.red else (0, 0, 0)
    arguments = case.algorithm, case.senders, link.capacity, case.rtt, link.buffer.bytes, _SECONDS, *red, seed
    return Figures(*map(float, subprocess.check_output([program, *map(str, arguments)]).split()))


def _linux(case: Case) -> Figures:
    link = case.options()
    arguments = case.algorithm, case.senders, link.capacity, case.rtt, link.buffer.bytes, _SECONDS
    command = ["unshare", "--net", sys.executable, "-m", "benchmarks.tcp_linux", *map(str, arguments)]
    goodput, loss = map(float, subprocess.check_output(command).split())
    return Figures(goodput, loss, _SECONDS)


if __name__ == "__main__":
    main()
