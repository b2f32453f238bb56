import csv

import numpy as np
import pytest

from nngames.report.by_setting import Point, by_setting
from nngames.report.publishing import numbers_as_csv
from nngames.report.quantities import Quantity


def drawn(settings):
    points = [Point(setting, [(k, 0.25)]) for k, setting in enumerate(settings)]
    return by_setting("A setting", [Quantity("A measure")], {"runs": points})


@pytest.mark.parametrize(
    ("settings", "places", "scale"),
    [
        ([1, 2, 3], [1, 2, 3], "linear"),
        ([0, 0.25, 1], [0, 0.25, 1], "linear"),
        ([8, 64, 512], [8, 64, 512], "log"),
        ([0, 0.01, 0.1, 1], [0, 1, 2, 3], "linear"),
        (["none", 0.5], [0, 1], "linear"),
    ],
)
def test_settings_are_drawn_to_scale_unless_that_would_hide_some(settings, places, scale):
    figure = drawn(settings)
    (axes,) = figure.axes
    assert list(axes.lines[0].get_xdata()) == places and axes.get_xscale() == scale
    rows = list(csv.DictReader(numbers_as_csv(figure).splitlines()))
    assert [row["x"] for row in rows if row["series"] == "runs"] == list(map(str, settings))
    ends = [float(row["y"]) for row in rows if row["series"] == "runs, interval"]
    assert ends == np.add.outer(range(len(settings)), [-0.25, 0.25]).ravel().tolist()
