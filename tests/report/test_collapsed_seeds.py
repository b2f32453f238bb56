from nngames.report.collapsed_seeds import Count, beside
from nngames.report.drawing import Plot, new_figure
from nngames.report.output import Page
from nngames.report.table import Row, Table


def page(mean):
    result = Table("result", "Result", "", ["Mean"], [Row("a", [mean])])
    budget = Table("budget", "Budget", "", ["Steps"], [Row("a", ["9"])])
    return Page("", [mean], [], [Plot("result", "Result", "", new_figure(3, 2)), result, budget])


def test_each_result_is_marked_and_followed_by_its_twin():
    both = beside(page("0.3"), page("0.1"), {"narrow": Count(1, 3), "wide": Count(0, 3)})
    twin = "result_without_collapsed"
    kinds = [(type(block), block.name) for block in both.blocks]
    assert kinds == [
        (Plot, "result"),
        (Plot, twin),
        (Table, "result"),
        (Table, twin),
        (Table, "budget"),
    ]
    assert both.blocks[0].figure.get_supxlabel().endswith("included: 1 of 3 in narrow.")
    assert both.blocks[3].rows[0].cells == ["0.1"]
    assert both.answers[1:] == ["0.3", "Without collapsed seeds: 0.1"]


def test_with_no_collapse_the_page_stays_as_it_is():
    healthy = page("0.1")
    assert beside(healthy, None, {"wide": Count(0, 3)}) is healthy
