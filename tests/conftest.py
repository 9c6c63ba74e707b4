import gc

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.service",
    "tests.support.server",
    "tests.support.samples",
    "tests.support.daemons",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

_PEERS = {"chromium", "redis", "serve", "server", "shared_server"}


def pytest_collection_finish():
    """Spare every later collection of garbage a walk through all the modules."""
    gc.collect()
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test is slow if it needs a browser or a server in another process, or runs on PostgreSQL."""
    for item in items:
        database = item.callspec.params.get("database_url") if hasattr(item, "callspec") else None
        if database == "postgresql" or _PEERS & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)
