"""The page on which a game is edited."""

import json
import re

import pytest

from tests.explorer.browser.checks import assert_readable, current, expect

pytestmark = pytest.mark.slow


def payoffs(page):
    return page.locator("#game input").evaluate_all("inputs => inputs.map(i => i.value)")


def paste(page, text):
    page.locator("details").evaluate("details => details.open = true")
    page.locator("#pasted").fill(text)
    with page.expect_response("**/api/read"):
        page.locator("#read").press("Enter")


def test_exploring_with_the_command(start, page):
    said = start("explore", "--port=0", "--nobrowser").stdout.readline()
    page.goto(re.search(r"http://\S+/", said)[0])
    heading, first = page.locator("#equilibria-heading"), page.locator("#p0-0-0")
    expect(heading).to_have_text("3 extreme equilibria")
    expect(page.locator("#diagram .dot")).to_have_count(3)
    expect(page.locator("#curves polyline")).to_have_count(8)
    expect(page.locator("#game input.best")).to_have_count(4)

    expect(page.locator("#players")).to_contain_text("paper_2x2: independent learners for 2×2")
    assert_readable(page)

    first.fill("2,5")
    expect(page.locator("#message")).to_contain_text("Row 1, column 1: '2,5' is not")
    expect(first).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_text("Out of date").locator("visible=true")).to_have_count(4)
    assert_readable(page)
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
    current(page)
    expect(page.locator("#slider")).to_have_attribute("aria-valuetext", "5/2")
    page.locator("#slider").press("End")
    expect(heading).to_have_text("3 extreme equilibria")
    paste(page, "0 -1 1\n1 0 -1\n-1 1 0")
    expect(page.locator("#diagram svg")).to_have_count(2)
    expect(page.locator("#message")).to_contain_text("zero-sum")
    paste(page, "58% 95%\n93% 70%")
    expect(page.locator("#paste-message")).to_contain_text("percentages")
    assert_readable(page)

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


def test_nothing_is_hidden(server, page):
    page.goto(server.address)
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
    assert_readable(page)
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


def test_a_dragged_slider_comes_back_to_the_typed_payoff_and_keeps_its_range(server, page):
    page.goto(server.address)
    slider, ends = page.locator("#slider"), page.locator("#curves :is(.left, .right)")
    for typed in ("4.99", "305", "1/3"):
        page.locator("#p0-0-0").fill(typed)
        current(page)
        slider.scroll_into_view_if_needed()
        box, before = slider.bounding_box(), ends.all_text_contents()
        share = int(slider.input_value()) / int(slider.get_attribute("max"))
        x, y = box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(box["x"], y, steps=3)
        page.mouse.up()
        assert payoffs(page)[0] == before[0] != typed
        page.reload()
        page.locator("#sliding").select_option(index=0)
        current(page)
        assert ends.all_text_contents() == before
        slider.scroll_into_view_if_needed()
        slider.click(position={"x": x - box["x"], "y": box["height"] / 2})
        assert payoffs(page)[0] == slider.get_attribute("aria-valuetext") == typed


def test_the_slider_never_holds_another_payoffs_value(server, page):
    page.goto(server.address)
    page.locator("#p0-0-0").fill("305")
    current(page)
    slider, held = page.locator("#slider"), []
    page.route("**/api/slide", lambda route: held.append(route), times=1)
    page.locator("#p1-1-0").fill("2")
    assert slider.is_disabled() and slider.input_value() == "0"
    assert slider.get_attribute("aria-valuetext") == "2"
    expect(page.locator("#waiting")).to_be_visible()
    held[0].continue_()
    current(page)
    slider.press("ArrowRight")
    assert payoffs(page)[0] == "305" and 2 < float(payoffs(page)[5]) < 3


def test_a_shared_link_leaves_your_own_game_until_you_edit_it(server, page):
    def opened(address):
        (tab := page.context.new_page()).goto(address)
        current(tab)
        return tab

    link = server.address + '#{"A":[[7]],"B":[[8]]}'
    page.goto(server.address)
    page.locator("#p0-0-0").fill("4.99")
    own, visitor = payoffs(page), opened(link)
    visitor.reload()
    current(visitor)
    assert payoffs(visitor) == ["7", "8"]
    visitor.close()
    assert payoffs(opened(server.address)) == own

    (visitor := opened(link)).locator("#p0-0-0").fill("6")
    assert payoffs(opened(server.address)) == ["6", "8"]
    for _ in range(2):
        visitor.get_by_role("button", name="Undo").click()
    assert payoffs(visitor) == own


def test_a_pasted_payoff_never_takes_a_captions_spelling(server, page):
    page.goto(server.address)
    paste(page, r"\begin{tabular}{cc} 1/2, 2 & 0, 3 \end{tabular} \caption{Costs of 0.50 and 2.0}")
    expect(page.locator("#game input")).to_have_count(4)
    assert payoffs(page) == ["1/2", "2", "0", "3"]
