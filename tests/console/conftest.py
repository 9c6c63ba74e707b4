"""A real Chromium on real servers. Any script error or breach of the page's policy fails the test."""

import io
import shutil

import numpy as np
import pytest

from tests.support.server import Server

PATIENCE_MS = 90_000


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not installed, so the console is not tested")
    return path


# Playwright keeps an event loop running in this thread, so it must not outlive a module.
@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    faults = []

    def note(message):
        # Chromium logs every refusal, and some are what a test is after.
        is_refusal = "status of 4" in message.text and "/v1/" in message.location["url"]
        if message.type in ("error", "warning") and not is_refusal and "net::ERR_FAILED" not in message.text:
            faults.append(message.text)

    with browser.new_context(locale="en-US", timezone_id="Asia/Kolkata") as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        yield page
    assert faults == []


@pytest.fixture(scope="session")
def start_server(chromium, tmp_path_factory):
    """Starts a server with an empty data folder; keywords are environment variables."""
    started = []

    def start(**environment):
        folder = tmp_path_factory.mktemp("console")
        environment |= {"BURSTGATE_DATA_DIR": str(folder / "data"), "BURSTGATE_NICENESS": "0"}
        started.append(Server(environment, folder / "server.log"))
        return started[-1].wait_until_ready()

    yield start
    for server in started:
        server.stop()


@pytest.fixture(scope="session")
def bursty():
    """An npy file of bytes per bin."""
    random = np.random.default_rng(7)
    np.save(file := io.BytesIO(), np.repeat(random.gamma(2, 5000, 512), 8) * random.gamma(4, 0.25, 4096))
    return file.getvalue()


@pytest.fixture(scope="session")
def server(start_server, bursty):
    """A server that tests share. It has the trace and the model `lan`."""
    server = start_server()
    server.client.put("/v1/traces/lan?bin=10ms", content=bursty).raise_for_status()
    server.client.post("/v1/models/lan/fit?trace=lan").raise_for_status()
    return server
