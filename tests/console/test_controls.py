"""Live controls, addresses, errors, the keyboard, themes and a narrow window."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.console import card, enter, headline_bps, press, settle


def test_choices_survive_a_reload(page, server):
    page.goto(f"{server.url}/#/models/lan")
    usual = headline_bps(page)
    enter(page.get_by_label("Target"), "0.05")
    expect(page.get_by_label("wig", exact=True)).to_be_hidden()
    page.get_by_text("Advanced: other methods and kinds").click()
    page.get_by_label("wig", exact=True).check()
    page.get_by_label("norros", exact=True).check()
    expect(page).to_have_url(re.compile("norros"))
    looser = headline_bps(page)
    page.reload()
    assert headline_bps(page) == looser < usual
    for line in ("measured, safe", "wig, norros", "Replay of the trace"):
        expect(card(page, "Queue tail").locator("figcaption")).to_contain_text(line)


def test_a_slow_old_reply_does_not_replace_a_newer_one(page, server):
    page.goto(f"{server.url}/#/models/lan")
    settle(page)
    held, tail = [], card(page, "Queue tail")
    page.route(re.compile(r"/tail\?capacity=11"), lambda route: held.append(route))
    with page.expect_request(re.compile(r"/tail\?capacity=11")):
        enter(tail.get_by_label("Capacity", exact=True), "11 Mbit/s")
    enter(tail.get_by_label("Capacity", exact=True), "900 Mbit/s")
    page.wait_for_timeout(300)
    with page.expect_response(re.compile(r"/replay\?capacity=11")):
        held[0].continue_()
    settle(page)
    expect(tail).to_contain_text("Meets the target At 900 Mbit/s")


def test_a_page_that_was_left_does_not_come_back(page, server):
    held = []
    page.route("**/v1/traces/lan", lambda route: held.append(route))
    with page.expect_request("**/v1/traces/lan"):
        page.goto(f"{server.url}/#/traces/lan")
    page.get_by_role("navigation").get_by_text("Models").click()
    expect(page.locator("h1")).to_have_text("Models")
    held[0].continue_()
    page.wait_for_timeout(300)
    assert page.locator("h1").inner_text() == "Models"


def test_sliders_and_charts_work_from_the_keyboard(page, server):
    page.goto(f"{server.url}/#/models/lan")
    settle(page)
    tail = card(page, "Queue tail")
    expect(tail).to_contain_text("Meets the target")
    page.get_by_label("Capacity slider").press("Home")
    expect(tail).to_contain_text("Misses the target")
    settle(page)
    tail.get_by_role("group", name="arrow keys").press("ArrowRight")
    expect(tail.locator(".tip")).to_contain_text("measured, safe")
    tail.get_by_role("button", name="Back to the required capacity").press("Enter")
    expect(tail).to_contain_text("Meets the target")


def test_errors_are_given_in_words_and_pass(page, server):
    page.goto(f"{server.url}/#/models/lan?buffer=plenty")
    expect(page.get_by_role("alert")).to_contain_text("'plenty' is not a quantity")
    enter(card(page, "Required capacity").get_by_label("Buffer"), "64 kB")
    expect(page.get_by_text("for a buffer of 64 kB")).to_be_visible()
    settle(page)
    expect(page.get_by_role("alert")).to_have_count(0)

    page.goto(f"{server.url}/#/links/absent")
    expect(page.locator("main")).to_contain_text(server.client.get("/v1/links/absent").json()["detail"])

    page.route("**/v1/models?*", lambda route: route.abort(), times=1)
    page.goto(f"{server.url}/#/models")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    press(page, "Try again")
    expect(page.get_by_role("link", name="lan", exact=True)).to_be_visible()


def test_a_job_that_is_gone_leads_back_to_the_list(page, server):
    page.goto(f"{server.url}/#/jobs/expired")
    page.get_by_role("link", name="Go to jobs").click()
    expect(page.locator("h1")).to_have_text("Jobs")


def test_a_trace_leads_to_the_options_that_read_its_file_otherwise(page, server):
    page.goto(f"{server.url}/#/traces/lan")
    card(page, "How the file was read").get_by_role("link").click()
    expect(page.get_by_label("Bin", exact=True)).to_be_visible()


def test_changing_a_link_keeps_what_was_not_touched_and_a_new_one_replaces_none(page, server):
    body = {"capacity": 123_456_789, "buffer": "1MiB", "target": 2.5e-5, "method": "msq", "background": "lan"}
    body |= {"measure": "loss", "overhead": 24, "live": {"bin": "5ms", "stale_after": 7, "least_share": 0}}
    before = server.client.put("/v1/links/exact", json=body).json()
    page.goto(f"{server.url}/#/links/exact")
    press(page, "Change")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.goto(f"{server.url}/#/links")
    press(page, "New link")
    page.get_by_label("Name").fill("exact")
    enter(page.get_by_label("Capacity"), "1 Mbit/s")
    expect(page.get_by_role("alert")).to_contain_text("choose another name")
    assert server.client.get("/v1/links/exact").json() == before


def test_the_theme_follows_the_system_until_one_is_chosen(page, server):
    page.emulate_media(color_scheme="dark")
    page.goto(server.url)
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    press(page, "Light theme")
    page.reload()
    expect(page.locator("html")).to_have_css("color-scheme", "light")


@pytest.mark.parametrize("address", ["size", "traces", "traces/lan", "models/lan", "jobs"])
def test_a_narrow_window_needs_no_sideways_scrolling(page, server, address):
    page.goto(f"{server.url}/#/{address}")
    settle(page)
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_timeout(200)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
