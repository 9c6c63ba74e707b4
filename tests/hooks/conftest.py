import pytest

from tests.hooks.peers import Gateway, with_room_for_two
from tests.support.admission import Clock


@pytest.fixture
def api(client):
    return with_room_for_two(client)


@pytest.fixture
def clock(client):
    client.app.state.services.ledger.clock = Clock()
    return client.app.state.services.ledger.clock


@pytest.fixture
def gateway(serve, tmp_path):
    return Gateway(serve, tmp_path)
