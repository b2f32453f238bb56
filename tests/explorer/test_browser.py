"""The page in Chromium, which is sought on the PATH and then among Playwright's own."""

import json
import re
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def serve(start):
    def serve(port=0):
        process = start("explore", f"--port={port}", "--nobrowser")
        return process, re.search(r"http://\S+/", process.stdout.readline())[0]

    return serve


@pytest.fixture
def page():
    """It must raise no error, and ask for nothing from another address."""
    with playwright.sync_playwright() as driver:
        path = shutil.which("chromium") or driver.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed.")
        page = driver.chromium.launch(executable_path=path, args=QUIET).new_page()
        faults = []
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
        yield page
        assert faults == []


def test_exploring(serve, page):
    page.goto(serve()[1])
    heading, first = page.locator("#equilibria-heading"), page.locator("#p0-0-0")
    expect(heading).to_have_text("3 extreme equilibria")
    expect(page.locator("#diagram circle")).to_have_count(3)
    expect(page.locator("#curves polyline")).to_have_count(8)
    expect(page.locator("#game input.best")).to_have_count(4)

    first.fill("2,5")
    expect(page.locator("#message")).to_contain_text("Row 1, column 1: '2,5' is not")
    expect(first).to_have_attribute("aria-invalid", "true")
    first.fill("5/2")
    expect(heading).to_have_text("One equilibrium")
    page.get_by_label("Label of row 2").fill("<img src=x>")
    expect(page.locator("#equilibria")).to_contain_text("<img src=x>")
    expect(page).to_have_url(re.compile("img"))
    page.reload()
    expect(first).to_have_value("5/2")
    expect(page.locator("#equilibria")).to_contain_text("<img src=x>")
    assert page.locator("img").count() == 0

    page.locator("#sliding").select_option(label="Row at Stag, Stag")
    expect(page.locator("#slider")).to_have_value("2.5")
    page.locator("#slider").press("End")
    expect(heading).to_have_text("3 extreme equilibria")
    page.get_by_text("Paste a table").press("Enter")
    page.locator("#pasted").fill("0 -1 1\n1 0 -1\n-1 1 0")
    page.locator("#read").press("Enter")
    expect(page.locator("#diagram svg")).to_have_count(2)
    expect(page.locator("#message")).to_contain_text("zero-sum")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.goto(page.url[:-9])
    expect(page.locator("#message")).to_contain_text("cut short")


def test_a_late_answer_never_overwrites_a_newer_one(serve, page):
    page.goto(serve()[1])
    heading, held = page.locator("#equilibria-heading"), []
    expect(heading).to_have_text("3 extreme equilibria")

    def hold_back(route):
        is_old = json.loads(route.request.post_data)["game"]["A"][0][0] == "9"
        return held.append(route) if is_old else route.continue_()

    page.route("**/api/answer", hold_back)
    page.locator("#p0-0-0").fill("9")
    page.locator("#p0-0-0").fill("1")
    expect(heading).to_have_text("One equilibrium")
    with page.expect_response("**/api/answer") as late:
        held[0].continue_()
    assert late.value.json()["heading"] == "3 extreme equilibria"
    page.wait_for_timeout(300)
    assert heading.text_content() == "One equilibrium"


def test_a_match_by_keyboard_loses_nothing_in_a_reload_or_a_kill(serve, page):
    process, address = serve()
    page.goto(address + "match")
    heading = page.locator("#round-heading")
    expect(heading).to_contain_text("Game 1,")
    for key in ["Tab"] * 4 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#last")).to_contain_text("In game 1 you chose row 2")
    page.keyboard.press("Space")
    expect(heading).to_contain_text("Game 3,")
    shown, score = (page.locator(part).text_content() for part in ("#round", "#score"))
    page.reload()
    expect(page.locator("#round")).to_have_text(shown)

    process.kill()
    process.wait()
    page.get_by_role("button", name="Row 1").click()
    expect(page.locator("#message")).to_contain_text("does not answer")
    serve(address.rstrip("/").rpartition(":")[2])
    page.reload()
    expect(page.locator("#score")).to_have_text(score)
    page.get_by_role("link", name="Explore game 2").click()
    expect(page.locator("#diagram svg")).to_have_count(2)
