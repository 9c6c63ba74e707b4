"""The processor time that ``burstgate watch`` takes while it feeds a live link from an interface."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from benchmarks.harness import Row
from burstgate.client import Client
from burstgate.demo.service import throwaway_service

_SECONDS = 15


@contextmanager
def watching(client: Client, link: str, interface: str) -> Iterator[psutil.Process]:
    """The command, once its first report has arrived."""
    command = [sys.executable, "-m", "burstgate", "watch", link, "--interface", interface]
    settings = os.environ | {"BURSTGATE_URL": client.url, "BURSTGATE_KEY": "", "no_proxy": "*"}
    with subprocess.Popen(command, env=settings, stdout=subprocess.DEVNULL) as watch:
        try:
            while not (live := client.link(link).live) or live.state != "fresh":
                if watch.poll() is not None:
                    raise RuntimeError("burstgate watch ended before it reported.")
                time.sleep(0.2)
            yield psutil.Process(watch.pid)
        finally:
            watch.terminate()


def rows() -> Iterator[Row]:
    with throwaway_service(0) as client:
        for width, bound in (("10ms", 0.03), ("1ms", None)):
            client.put_link(width, capacity="100Gbps", buffer="10ms", target=1e-3, live={"bin": width})
            with watching(client, width, socket.if_indextoname(1)) as watch:
                before, began = sum(watch.cpu_times()[:2]), time.monotonic()
                time.sleep(_SECONDS)
                used, passed = sum(watch.cpu_times()[:2]) - before, time.monotonic() - began
            yield Row(
                f"watch in bins of {width}: processor time", used, "the time watched", passed, "s", bound
            )
