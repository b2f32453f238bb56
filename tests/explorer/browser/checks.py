"""What the tests of both pages ask of them."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)
Axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe
CUT_OFF = """[...document.querySelectorAll(".scroll, .field > *")]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1)
    .map(e => e.outerHTML)"""


def current(page):
    expect(page.locator("[data-status=current]")).to_have_count(4)


def assert_readable(page):
    """Nothing is cut off, on a phone or a laptop, and axe-core finds nothing amiss."""
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(f"() => document.documentElement.scrollWidth <= {width}")
        page.wait_for_timeout(100)
        assert page.evaluate(CUT_OFF) == []
        found = Axe().run(page)
        assert not found.violations_count, found.generate_report()
