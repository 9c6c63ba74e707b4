"""The Burstgate that real programs ask, and how to find those programs."""

import socket

import pytest

from benchmarks.hook_peers import find_program
from tests.support.admission import Controller, expect, room_for, steady
from tests.support.server import wait_for

_ADMIN_KEY = "an-admin-key-for-the-tests-of-hooks"


def program(name):
    return find_program(name) or pytest.skip(f"{name} is not installed")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def with_room_for_two(client):
    """Makes the link ``wan``, which takes two flows of the model ``stream``, or two G.711 calls."""
    api = Controller(client)
    api.model("stream", steady(12_000))
    api.link("wan", room_for(28_000), buffer=10_000)
    return api


class Gateway:
    """A server with the link ``wan``, which has room for two, and what an example needs to reach it."""

    def __init__(self, serve, folder):
        self.folder, self.server = folder, serve(admin_key=_ADMIN_KEY)
        client = self.server.client
        client.headers["Authorization"] = f"Bearer {_ADMIN_KEY}"
        self.key = expect(client.post("/v1/keys", json={"name": "peer", "role": "controller"}), 201)["key"]
        self.api = with_room_for_two(client)
        self.address = {"127.0.0.1:8000": self.server.url.removeprefix("http://"), "CONTROLLER_KEY": self.key}

    def flows(self):
        return self.api.every("links/wan/flows")

    def wait_for_flows(self, count):
        wait_for(lambda: len(self.flows()) == count, 60)

    def wait_for_renewal(self):
        """Until every flow has a later end than now, none having been admitted again."""
        before = {(flow["id"], flow["admitted_at"]): flow["expires_at"] for flow in self.flows()}

        def are_renewed():
            now = {(flow["id"], flow["admitted_at"]): flow["expires_at"] for flow in self.flows()}
            assert now.keys() == before.keys()
            return all(now[each] != before[each] for each in before)

        assert before
        wait_for(are_renewed, 90)

    def logs(self):
        return "".join(log.read_text(errors="replace") for log in self.folder.glob("*.log"))
