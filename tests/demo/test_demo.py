"""``burstgate demo``: its story shows admission at work, and it leaves nothing behind."""

import os
import re
import socket
import subprocess
import sys

import httpx
import numpy as np
import psutil
import pytest

from burstgate.demo.service import throwaway_service
from burstgate.demo.story import CAPACITY_BPS, Story
from burstgate.errors import UnavailableError
from tests.support.daemons import is_gone
from tests.support.server import wait_for


@pytest.mark.slow
def test_within_a_minute_the_link_fills_makes_room_for_the_surge_and_fills_again():
    with throwaway_service(0) as client:
        story = Story(client)
        seconds = [story.next_second() for _ in range(60)]
    before, during, after = (
        np.mean([each.flows_bps for each in seconds[first:last]])
        for first, last in ((15, 20), (35, 40), (55, 60))
    )
    assert before > 0.7 * CAPACITY_BPS
    assert during < 0.8 * min(before, after)
    assert any(each.refused for each in seconds[:20])
    assert seconds[-1].live.overflow < 1e-3


@pytest.mark.slow
def test_the_command_serves_its_link_and_leaves_nothing(tmp_path):
    settings = os.environ | {"TMPDIR": str(tmp_path), "BURSTGATE_DATA_DIR": str(tmp_path / "real")}
    command = [sys.executable, "-m", "burstgate", "demo"]
    with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as demo:
        try:
            url = next(found[0] for line in demo.stdout if (found := re.search(r"http://[\d.:]+", line)))
            next(line for line in demo.stdout if "|#" in line)
            link = httpx.get(f"{url}/v1/links/uplink", trust_env=False, timeout=60).json()
            children = psutil.Process(demo.pid).children(recursive=True)
        finally:
            demo.terminate()
            demo.communicate()
    assert link["live"]["state"] == "fresh"
    assert link["flow_count"] > 0
    wait_for(lambda: all(map(is_gone, children)))
    assert not list(tmp_path.iterdir())


def test_a_port_that_is_taken_is_left_alone():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(UnavailableError, match="choose another"),
        throwaway_service(taken.getsockname()[1]),
    ):
        pass
