"""The page on which a person plays the networks."""

import re

import numpy as np
import pytest

from nngames.explorer.choices import Round
from tests.explorer.browser.checks import assert_readable, current, expect

pytestmark = pytest.mark.slow


def store(server, games, choose):
    for k, game in enumerate(np.array(games)):
        uniform = [1 / game.shape[1]] * game.shape[1]
        server.file.add(Round(f"game_{k}", 1, game, "any", 0, uniform, choose(game)))


def test_a_match_by_keyboard_shows_each_outcome_and_is_the_same_in_another_tab(server, page):
    page.goto(server.address + "match")
    heading = page.locator("#round-heading")
    expect(heading).to_contain_text("Game 1, 3×3")
    game = page.locator("#round td:has(b)").all_text_contents()
    for key in ["Tab"] * 4 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#last")).to_contain_text("You chose row 2, and your opponent")
    page.keyboard.press("Enter")
    expect(page.locator("#round .yours.theirs")).to_have_count(1)
    assert page.locator("#round td:has(b)").all_text_contents() == game
    for key in ["Tab", "Enter", "Enter", "Tab", "Space"]:
        page.keyboard.press(key)
    expect(page.locator("#last")).to_contain_text("You chose row 1, and")
    expect(heading).to_contain_text("Game 2,")
    expect(page.locator("#report-basis")).to_contain_text("2 games")
    expect(page.locator("#verdict")).to_contain_text("that is uncertain")

    page.locator("#shape").select_option("5×5")
    assert page.locator("#players option").all_text_contents() == [
        "any: independent learners for games of any size",
        "joint_5x5: a joint solver for 5×5 games",
    ]
    page.locator("#players").select_option("any")
    expect(page.locator("#settings-note")).to_contain_text("keeps its size")
    expect(heading).to_contain_text("Game 2, 3×3")
    page.get_by_role("button", name="New match").click()
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("#round-heading")).to_have_text("Game 1, 5×5, against the players any")
    other.get_by_role("button", name="Row 5").click()
    expect(heading).to_contain_text("Game 2, 5×5")
    assert_readable(page)

    page.get_by_role("link", name="Open in Explore").click()
    expect(page.locator("#play-note")).to_contain_text("the players any")


@pytest.mark.parametrize(
    ("choose", "verdict"),
    [
        (lambda game: 0, "one position fits you best"),
        (lambda game: game[0].sum(1).argmin(), "None of these models fits you"),
    ],
    ids=["first", "worst"],
)
def test_the_report_comes_to_cover_many_stored_games(server, page, choose, verdict):
    store(server, np.random.default_rng(0).integers(0, 10, (50, 2, 3, 3)), choose)
    page.goto(server.address + "match")
    expect(page.locator("#report-basis")).to_have_text("From your choices in 50 games.")
    expect(page.locator("#verdict")).to_contain_text(verdict)
    assert ("Probability" in page.locator("#models").inner_text()) == ("best" in verdict)
    assert_readable(page)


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
    expect(explore.locator("#game td:has(input)").first).to_have_css(
        "background-color", "rgba(0, 0, 0, 0)"
    )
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


def test_a_new_match_begins_once_whichever_tab_asks(server, page):
    other, held = page.context.new_page(), []
    for tab in (page, other):
        tab.goto(server.address + "match")
        expect(tab.locator("#saved")).to_contain_text("match 1")
    other.route("**/api/restart", lambda route: held.append(route))  # A tab that the browser slows.
    server.stop()
    page.get_by_role("button", name="New match").click()
    expect(other.locator("#waiting")).to_be_visible()
    server.start()
    for number in (1, 2):
        page.get_by_role("button", name="Row 1").click()
        expect(page.locator("#history tbody tr")).to_have_count(1)
        if number == 1:
            page.get_by_role("button", name="New match").click()
            expect(page.locator("#saved")).to_contain_text("match 2")
    held[0].continue_()
    expect(other.locator("#saved")).not_to_contain_text("match 1")
    assert "match 2" in other.locator("#saved").text_content()
    assert other.locator("#score dd").first.text_content() == "1"


def test_a_double_click_on_new_match_stays_in_the_match(server, page):
    store(server, np.random.default_rng(0).integers(0, 10, (10, 2, 3, 3)), lambda _: 0)
    page.goto(server.address + "match")
    expect(page.locator("#history a")).to_have_count(10)
    held = []
    page.route("**/api/restart", lambda route: held.append(route), times=1)
    page.get_by_role("button", name="New match").click()
    page.locator("#history a").first.hover()  # As if the page had moved it under the pointer.
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.locator("#waiting")).to_be_visible()
    held[0].continue_()
    expect(page.locator("#saved")).to_contain_text("match 2")


def test_few_games_give_a_wide_interval_and_a_tie_is_no_miss(server, page):
    store(server, [[[[4, 0], [2, 2]], [[4, 2], [0, 2]]]] * 2, lambda _: 0)
    page.goto(server.address + "match")
    expect(page.locator("#lead")).to_contain_text("+1.00 a game")
    expect(page.locator("#earnings")).to_contain_text("A network")
    for part in ("#lead", "#earnings"):
        text = page.locator(part).inner_text().replace("−", "-")
        low, high = map(float, re.search(r"(\S+) to ([-+][\d.]+)", text).groups())
        assert -9 <= low < 0 and 2 < high <= 9
    expect(page.locator("#selection tr").nth(2)).to_have_text(
        "The risk-dominant oneno such game yet"
    )
