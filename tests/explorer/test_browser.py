"""The page in Chromium, which is sought on the PATH and then among Playwright's own."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from nngames.explorer.choices import ChoiceFile, Round

pytestmark = pytest.mark.slow
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)
CUT_OFF = """[...document.querySelectorAll(".scroll, .field > *")]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1)
    .map(e => e.outerHTML)"""
FIVE_BY_FIVE = ["5x5", "joint_any", "any", "joint_5x5"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def server(start):
    """The command. `stop` kills it, and `start` starts it again on the same port."""

    class Server:
        port = 0

        def start(self):
            self.process = start("explore", f"--port={self.port}", "--nobrowser")
            self.address = re.search(r"http://\S+/", self.process.stdout.readline())[0]
            self.port = self.address.rstrip("/").rpartition(":")[2]

        def stop(self):
            self.process.kill()
            self.process.wait()

    running = Server()
    running.start()
    return running


@pytest.fixture
def page():
    """It must raise no error, and ask for nothing from another address."""
    with playwright.sync_playwright() as driver:
        path = shutil.which("chromium") or driver.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed.")
        page = driver.chromium.launch(executable_path=path, args=QUIET).new_context().new_page()
        faults = []
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
        yield page
        assert faults == []


def current(page):
    expect(page.locator("[data-status=current]")).to_have_count(4)


def payoffs(page):
    return page.locator("#game input").evaluate_all("inputs => inputs.map(i => i.value)")


def paste(page, text):
    page.locator("details").evaluate("details => details.open = true")
    page.locator("#pasted").fill(text)
    with page.expect_response("**/api/read"):
        page.locator("#read").press("Enter")


def assert_nothing_is_cut_off(page):
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(f"() => document.documentElement.scrollWidth <= {width}")
        page.wait_for_timeout(100)
        assert page.evaluate(CUT_OFF) == []


def test_exploring(server, page):
    page.goto(server.address)
    heading, first = page.locator("#equilibria-heading"), page.locator("#p0-0-0")
    expect(heading).to_have_text("3 extreme equilibria")
    expect(page.locator("#diagram .dot")).to_have_count(3)
    expect(page.locator("#curves polyline")).to_have_count(8)
    expect(page.locator("#game input.best")).to_have_count(4)

    first.fill("2,5")
    expect(page.locator("#message")).to_contain_text("Row 1, column 1: '2,5' is not")
    expect(first).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_text("Out of date").locator("visible=true")).to_have_count(4)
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
    paste(page, "0 -1 1\n1 0 -1\n-1 1 0")
    expect(page.locator("#diagram svg")).to_have_count(2)
    expect(page.locator("#message")).to_contain_text("zero-sum")
    paste(page, "58% 95%\n93% 70%")
    expect(page.locator("#paste-message")).to_contain_text("percentages")

    page.goto(page.url[:-9])
    expect(page.locator("#message")).to_contain_text("cut short")
    assert len(payoffs(page)) == 18


def test_every_change_can_be_undone(server, page):
    page.goto(server.address)
    current(page)
    games = [payoffs(page)]

    def drag():
        current(page)
        page.locator("#slider").scroll_into_view_if_needed()
        box = page.locator("#slider").bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 10)
        page.mouse.down()
        page.mouse.move(box["x"], box["y"] + 10, steps=8)
        page.mouse.up()

    for change in [
        lambda: page.locator("#p1-1-1").press_sequentially("17"),
        lambda: page.locator("#rows").select_option("1"),
        lambda: page.locator("#classic").select_option("Matching pennies"),
        lambda: paste(page, "(4.99, 1) (0, 0)\n(0, 0) (1, 2)"),
        drag,
    ]:
        change()
        page.wait_for_timeout(100)
        games.append(payoffs(page))
    assert len(set(map(tuple, games))) == 6 and games[4][0] == "4.99"

    for game in games[-2::-1]:
        page.go_back()
        assert payoffs(page) == game
    page.reload()
    current(page)
    for game in games[1:]:
        page.get_by_role("button", name="Redo").click()
        assert payoffs(page) == game
    page.get_by_role("link", name="Match").click()
    page.get_by_role("link", name="Explore", exact=True).click()
    current(page)
    assert payoffs(page) == games[-1]
    for game in games[-2:1:-1]:
        page.keyboard.press("Control+z")
        assert payoffs(page) == game
    page.locator("#rows").select_option("2")
    assert payoffs(page) == games[1]
    page.get_by_role("button", name="Undo").click()
    assert payoffs(page) == games[2]


def test_the_slider_keeps_its_range_and_nothing_is_hidden(server, page):
    page.goto(server.address)
    page.locator("#p0-0-0").fill("100")
    current(page)
    slider = page.locator("#slider")
    slider.press("Home")
    current(page)
    slider.press("End")
    assert payoffs(page)[0] == "100"

    paste(page, "|L|R\nU|0,0|0,0\nD|0,0|0,0".replace("|", "\t"))
    page.locator("#rows").select_option("3")
    page.locator("#cols").select_option("3")
    expect(page.locator("#equilibria tbody tr")).to_have_count(9)
    for figure in page.locator("#diagram figure").all():
        numbers = ",".join(figure.locator(".dot").all_text_contents())
        assert sorted(numbers.split(",")) == list("123456789")

    page.locator("#cols").select_option("5")
    page.locator("#p0-0-0").fill("-1234.5678")
    page.get_by_label("Label of row 1").fill("Keep the price very high")
    current(page)
    assert_nothing_is_cut_off(page)
    page.locator("#cols").select_option("8")
    page.set_viewport_size({"width": 375, "height": 800})
    expect(page.get_by_text("goes on to the right").first).to_be_visible()


def test_a_late_answer_never_overwrites_a_newer_one(server, page):
    page.goto(server.address)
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


def test_a_match_by_keyboard_shows_each_outcome_and_is_the_same_in_another_tab(server, page):
    page.goto(server.address + "match")
    heading = page.locator("#round-heading")
    expect(heading).to_contain_text("Game 1, 3×3")
    game = page.locator("#round td").all_text_contents()
    for key in ["Tab"] * 4 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#last")).to_contain_text("You chose row 2, and your opponent")
    page.keyboard.press("Enter")
    expect(page.locator("#round .yours.theirs")).to_have_count(1)
    assert page.locator("#round td").all_text_contents() == game
    for key in ["Tab", "Enter", "Enter", "Tab", "Space"]:
        page.keyboard.press(key)
    expect(page.locator("#last")).to_contain_text("You chose row 1, and")
    expect(heading).to_contain_text("Game 2,")
    expect(page.locator("#report-basis")).to_contain_text("2 games")
    expect(page.locator("#verdict")).to_contain_text("that is uncertain")

    page.locator("#shape").select_option("5×5")
    assert page.locator("#players option").all_text_contents() == FIVE_BY_FIVE
    page.locator("#players").select_option("any")
    expect(page.locator("#settings-note")).to_contain_text("keeps its size")
    expect(heading).to_contain_text("Game 2, 3×3")
    page.get_by_role("button", name="New match").click()
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("#round-heading")).to_have_text("Game 1, 5×5, against the players any")
    other.get_by_role("button", name="Row 5").click()
    expect(heading).to_contain_text("Game 2, 5×5")
    assert_nothing_is_cut_off(page)

    page.get_by_role("link", name="Open in Explore").click()
    expect(page.locator("#play-note")).to_contain_text("the players any")


def test_the_report_comes_to_cover_many_stored_games(server, page, tmp_path):
    file = ChoiceFile(tmp_path / "runs" / "choices.csv")
    for k, game in enumerate(np.random.default_rng(0).integers(0, 10, (100, 2, 3, 3))):
        file.add(Round(f"game_{k}", 1, game, "3x3", 0, [1 / 3] * 3, game[0].sum(1).argmax()))
    page.goto(server.address + "match")
    expect(page.locator("#report-basis")).to_have_text("From your choices in 100 games.")
    expect(page.locator("#verdict")).to_contain_text("level 1 fits you best")
    assert_nothing_is_cut_off(page)


def test_both_pages_outlast_the_server_and_no_choice_is_lost_or_counted_twice(server, page):
    explore = page.context.new_page()
    explore.goto(server.address)
    page.goto(server.address + "match")
    games, held = page.locator("#score dd").first, []
    expect(games).to_have_text("0")

    page.route("**/api/choose", lambda route: held.append(route.fetch()), times=1)
    page.get_by_role("button", name="Row 1").click()  # The server saves it, and its answer is lost.
    expect(page.locator("#waiting")).to_contain_text("Waiting for the server")
    page.get_by_role("button", name="Try again now").click()
    page.get_by_role("button", name="Next game").click()
    assert held[0].ok and games.text_content() == "1"

    current(explore)
    server.stop()
    explore.locator("#p0-0-0").fill("1")
    expect(explore.get_by_text("Out of date").locator("visible=true")).to_have_count(4)
    expect(explore.locator("#p0-0-0")).to_have_css("font-weight", "400")  # It was a best reply.
    expect(explore.locator("#game td").first).to_have_css("background-color", "rgba(0, 0, 0, 0)")
    page.get_by_role("button", name="Row 3").click()
    expect(page.locator("#waiting")).to_contain_text("does not answer")
    page.get_by_role("button", name="New match").click()
    page.goto("about:blank")
    server.start()
    current(explore)
    expect(explore.locator("#equilibria-heading")).to_have_text("One equilibrium")
    expect(explore.locator("#waiting")).to_be_hidden()
    page.goto(server.address + "match")
    expect(page.locator("#saved")).to_contain_text("match 2")
    expect(page.locator("#report-basis")).to_contain_text("2 games")
    assert games.text_content() == "0"
