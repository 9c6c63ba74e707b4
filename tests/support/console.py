"""Steps that a user takes in the console."""

import struct

import numpy as np
from playwright.sync_api import expect

from burstgate.units import parse_capacity


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def settle(page):
    """Wait until nothing on the page is loading or out of date."""
    expect(page.locator("h1")).to_be_visible()
    expect(page.locator(".loading, [aria-busy]")).to_have_count(0)


def headline_bps(page):
    settle(page)
    return parse_capacity(card(page, "Required capacity").locator(".headline .unbroken").inner_text())


def capture(packets):
    """A pcap file of 1000-byte packets that come in bursts, with none of their content."""
    random = np.random.default_rng(1)
    gaps = random.exponential(np.repeat(random.choice([500, 8000], packets // 50), 50))
    records = (struct.pack("<4I", *divmod(int(at), 10**6), 0, 1000) for at in np.cumsum(gaps) + 1.7e15)
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + b"".join(records)


def drop(page, filename, content):
    """Drop a file on the page, as from a file manager."""
    script = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(text, (each) => each.charCodeAt(0))], name));
        return dataTransfer;
    }"""
    transfer = page.evaluate_handle(script, [filename, content.decode("latin-1")])
    page.get_by_text("Drop a capture").dispatch_event("drop", {"dataTransfer": transfer})


def download(page, name):
    """Press a button, and give the path of the file that it saves."""
    with page.expect_download() as started:
        press(page, name)
    return started.value.path()
