import pytest

from experiments.sweep.axes import folder_name, parse_axes, points
from nngames import InputError


def test_a_grid_and_the_names_of_its_folders():
    grid = points(parse_axes(["steps=1, 2,1", 'config.against="a/b,c",d']))
    assert [tuple(point.values()) for point in grid] == [
        ("1", "a/b,c"),
        ("1", "d"),
        ("2", "a/b,c"),
        ("2", "d"),
    ]
    assert folder_name(grid[1]) == "against=d+steps=1"
    names = {folder_name({"games": name}) for name in ("a/b", "a_b", "a b", "../" * 99)}
    assert len(names) == 4 and all("/" not in name and len(name) < 200 for name in names)


@pytest.mark.parametrize(
    ("specs", "message"),
    [
        (["steps"], "names no values"),
        (["steps="], "names no values"),
        (["steps=1", "steps=2"], "names steps twice"),
        ([f"{name}={','.join(map(str, range(40)))}" for name in "ab"], "1,600 settings"),
    ],
)
def test_a_bad_grid_is_refused(specs, message):
    with pytest.raises(InputError, match=message):
        parse_axes(specs)
