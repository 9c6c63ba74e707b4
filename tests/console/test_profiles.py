"""Answers and models with no file."""

from playwright.sync_api import expect

from tests.support.console import card, enter, press, settle


def test_the_first_page_counts_calls_and_its_link_admits_as_many(page, server):
    stored = server.client.get("/v1/models").json()
    page.goto(server.url)
    answer = page.locator(".headline")
    enter(page.get_by_label("Capacity"), "2 Mbit/s")
    expect(answer).to_have_text("23 G.711 calls fit on 2 Mbit/s")
    page.get_by_text("Buffer, target and codec options").click()
    page.get_by_label("IPv6").select_option(label="Yes")
    expect(answer).to_have_text("21 G.711 calls fit on 2 Mbit/s")
    page.wait_for_url("**ipv6=true*")
    page.reload()
    expect(answer).to_have_text("21 G.711 calls fit on 2 Mbit/s")
    assert server.client.get("/v1/models").json() == stored

    press(page, "Create this link")
    press(page, "Create link")
    page.get_by_label("Count").fill("22")
    press(page, "Try")
    expect(card(page, "Admit a flow")).to_contain_text("Up to 21 would fit.")
    page.get_by_label("Count").fill("21")
    press(page, "Admit")
    expect(card(page, "Admit a flow")).to_contain_text("Admitted.")
    expect(card(page, "Admit a flow").locator(".warn, .bad")).to_have_count(0)


def test_the_first_page_says_what_calls_need_and_what_is_wrong_with_a_question(page, server):
    page.goto(server.url)
    page.get_by_label("Flow", exact=True).select_option("g729")
    page.get_by_label("Question").select_option("need")
    enter(page.get_by_label("Number of flows"), "some")
    expect(page.get_by_role("alert")).to_contain_text("count")
    enter(page.get_by_label("Number of flows"), "101")
    expect(page.locator(".headline")).to_have_text("101 G.729 calls need 2.99 Mbit/s")


def test_a_model_is_made_from_a_profile_or_from_rates(page, server):
    page.goto(f"{server.url}/#/models")
    press(page, "From a profile")
    page.get_by_label("Flow", exact=True).select_option("opus")
    enter(page.get_by_label("Encoder rate"), "24 kbit/s")
    expect(page.locator(".heading")).to_contain_text("mean 45.6 kbit/s")

    page.get_by_role("navigation").get_by_text("Models").click()
    press(page, "From parameters")
    page.get_by_label("Name").fill("typed")
    page.get_by_label("Mean", exact=True).fill("4Mbps")
    enter(page.get_by_label("Standard deviation"), "2 Mbit/s")
    expect(page.locator("h1")).to_have_text("typed")
    settle(page)
    parameters = server.client.get("/v1/models/typed").json()["parameters"]
    assert (parameters["mean"], parameters["std"], parameters["hurst"]) == (5000, 2500, 0.8)
