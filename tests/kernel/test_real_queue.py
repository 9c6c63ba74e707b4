"""Short forms of the benchmarks that play traffic through the kernel's own queue."""

import numpy as np
import pytest

from benchmarks import kernel_live, kernel_sizing
from benchmarks.kernel import traffic
from benchmarks.kernel.network import private_network, why_unavailable
from benchmarks.kernel.player import Player, schedule_rows
from burstgate.demo.service import throwaway_service
from burstgate.queueing.packet_queue import Packets

pytestmark = pytest.mark.slow


def skip_if(reason):
    if reason:
        pytest.skip(reason)


def skip_unless_on_time(rows):
    for row in rows:
        if row.ratio > 3 * row.at_most:
            pytest.skip(f"the machine is too busy ({row.work}: {row.measured:.2g} {row.unit})")


def test_the_rig_loses_and_delays_what_arithmetic_says():
    skip_if(why_unavailable())
    twice_the_capacity = Packets(np.arange(0, 2, 0.002), np.full(1000, 1000.0), 2)
    with private_network() as network:
        player = Player(network, [(queue := network.add_queue(2e6, 10_000), twice_the_capacity)])
        with player.playing():
            pass
        outcome = player.outcome(queue)
    assert outcome.ideal_loss == pytest.approx(0.49, abs=0.005)
    skip_unless_on_time(schedule_rows("tc tbf", [outcome]))
    assert outcome.loss == pytest.approx(0.49, abs=0.05)
    assert np.nanmedian(outcome.delays) == pytest.approx(0.04, abs=0.006)


def test_a_live_link_makes_room_for_traffic_that_never_asks():
    skip_if(traffic.why_not())
    run = kernel_live.play(seconds=40, waves=1)
    plain, live = run.outcomes["plain"], run.outcomes["live"]
    skip_unless_on_time(run.schedule_rows())
    assert plain.loss > 5 * kernel_live.TARGET
    assert live.loss < plain.loss / 3
    assert live.offered.sizes.sum() > 0.5 * plain.offered.sizes.sum()


def test_links_sized_for_loss_keep_their_target():
    skip_if(traffic.why_not())
    with throwaway_service(0) as client:
        loads = [kernel_sizing.videos(client, 3, 12), kernel_sizing.trunk(client, 24, 12)]
        results = kernel_sizing.play(client, loads)
    skip_unless_on_time(schedule_rows("tc tbf", [outcome for _, outcome in results]))
    assert min(outcome.loss / case.target for case, outcome in results if case.is_control) > 1
    # So short a run holds few draws of the phases, so the cases are judged together.
    assert np.mean([outcome.loss / case.target for case, outcome in results if not case.is_control]) <= 1
