"""The TCP simulator beside ns-3: goodput, loss and speed.

``rows`` tries every seventh case of the grid. ``python -m benchmarks.tcp [reno|cubic]`` prints all of it,
which takes some minutes. Both need g++ and Debian's libns3-dev.
"""

import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Row
from burstgate.experiments.tcp import Red, Senders, TcpOptions, simulate_tcp
from burstgate.schemas.tcp import PACKET_BYTES, CongestionControl

_MODULES = ("core", "network", "internet", "point-to-point", "applications", "traffic-control")


class Figures(NamedTuple):
    """What one simulator found, and the processor time that it took."""

    goodput_bps: float
    loss_ratio: float
    seconds: float


def grid(algorithm: CongestionControl = "reno") -> Iterator[TcpOptions]:
    """Buffers are a share of the bandwidth-delay product, but hold at least two packets."""
    for count, capacity, rtt, share, red in itertools.product(
        (1, 4, 10), (4e6, 20e6), (0.02, 0.1), (0.25, 1, 2), (False, True)
    ):
        size = max(share * capacity * rtt / 8, 2 * PACKET_BYTES)
        link = {
            "capacity": capacity,
            "buffer": size,
            "red": Red(min=size / 4, max=size * 3 / 4) if red else None,
        }
        senders = [Senders(count=count, rtt=rtt, algorithm=algorithm)]
        yield TcpOptions.model_validate(link | {"senders": senders, "duration": 30})


def compare(cases: list[TcpOptions]) -> Iterator[tuple[Figures, Figures]]:
    """Our figures and those of ns-3, for each case."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "peer"), Path(__file__).with_name("tcp_ns3.cc")
        libraries = [f"-lns3-{module}" for module in _MODULES]
        subprocess.run(["g++", "-std=c++17", source, "-o", program, *libraries], check=True)
        _ours(cases[0])  # compiles the loop
        for case in cases:
            yield _ours(case), _ns3(program, case)


def rows() -> Iterator[Row]:
    found = list(compare(list(grid())[::7]))
    ours, theirs = (Figures(*map(sum, zip(*side, strict=True))) for side in zip(*found, strict=True))
    work, count = f"TCP, {len(found)} cases", len(found)
    yield Row(f"{work}: speed", 1 / ours.seconds, "ns-3", 1 / theirs.seconds, "grids/s", at_least=30)
    agreeing = sum(_agree(*pair) for pair in found)
    yield Row(
        f"{work}: goodput within 8 % of ns-3, loss within a factor of 2", agreeing, "all", count, "cases"
    )


def main() -> None:
    """Print each case of the grid."""
    cases, agreeing = list(grid("cubic" if "cubic" in sys.argv else "reno")), 0
    print("senders | Mbit/s | rtt | buffer | RED | goodput / ns-3's | loss | ns-3's | times as fast | agree")
    for case, (ours, theirs) in zip(cases, compare(cases), strict=True):
        agreeing += _agree(ours, theirs)
        setting = (
            case.senders[0].count,
            case.capacity / 1e6,
            case.senders[0].rtt,
            case.buffer.bytes,
            bool(case.red),
        )
        shares = (
            f"{ours.goodput_bps / theirs.goodput_bps:.3f} | {ours.loss_ratio:.4f} | {theirs.loss_ratio:.4f}"
        )
        print(
            *setting,
            shares,
            round(theirs.seconds / ours.seconds),
            _agree(ours, theirs),
            sep=" | ",
            flush=True,
        )
    print(f"{agreeing} of {len(cases)} agree")


def _agree(ours: Figures, theirs: Figures) -> bool:
    losses = sorted([ours.loss_ratio, theirs.loss_ratio])
    return abs(ours.goodput_bps / theirs.goodput_bps - 1) <= 0.08 and losses[1] <= 2 * losses[0]


def _ours(case: TcpOptions) -> Figures:
    started = time.process_time()
    found, _ = simulate_tcp(case)
    return Figures(found.goodput_bps, found.loss_ratio, time.process_time() - started)


def _ns3(program: Path, case: TcpOptions) -> Figures:
    group, red = (
        case.senders[0],
        (case.red.min, case.red.max, case.red.probability) if case.red else (0, 0, 0),
    )
    arguments = group.algorithm, group.count, case.capacity, group.rtt, case.buffer.bytes, case.duration, *red
    return Figures(*map(float, subprocess.check_output([program, *map(str, arguments)]).split()))


if __name__ == "__main__":
    main()
