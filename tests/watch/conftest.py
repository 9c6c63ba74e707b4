import os
import select
import shutil
import socket

import pytest

from tests.support.wire import network  # noqa: F401


@pytest.fixture(autouse=True)
def _no_credentials(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("BURSTGATE_SNMP", "BURSTGATE_PROMETHEUS", "BURSTGATE_URL", "BURSTGATE_KEY")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def program():
    """Finds a program, or skips the test."""

    def find(*names):
        path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
        found = (shutil.which(name, path=path) for name in names)
        return next(filter(None, found), None) or pytest.skip(f"{names[0]} is not installed")

    return find


@pytest.fixture
def untouched():
    """The address of a TCP and a UDP socket of the test's own, which nothing may reach."""
    with socket.create_server(("127.0.0.1", 0)) as stream, socket.socket(type=socket.SOCK_DGRAM) as datagrams:
        datagrams.bind(stream.getsockname())
        yield f"127.0.0.1:{stream.getsockname()[1]}"
        assert not select.select([stream, datagrams], [], [], 0)[0]
