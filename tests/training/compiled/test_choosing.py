"""Which devices training takes, and what each does."""

import pytest

import nngames
from nngames.training.compiled.choosing import useful_devices
from nngames.training.compiled.placement import Layout
from nngames.training.settings import Settings

BASELINE = Settings()  # 0.7 GFLOP in a step.
WIDE = BASELINE.with_fields({"network.width": 2048})
WIDE_AND_LONG = WIDE.with_fields({"batch_size": 1024})


def test_named_devices_go_to_runs_then_players_then_the_batch(tiny, gpus):
    def layout(runs, count, **fields):
        return Layout.choose(tiny(**fields), runs, gpus(count, platform="cpu"))

    assert layout(1, 8) == Layout(1, 2, 4) and layout(6, 4) == Layout(2, 2, 1)
    assert layout(1, 4, network__shared=True) == Layout(1, 1, 4)
    assert layout(1, 6, shapes="2x2x2") == Layout(1, 3, 2)
    assert layout(1, 2, optimizer__rule="alternating") == Layout(1, 1, 2)
    assert layout(1, 4, population=6) == Layout(player=2, member=2)
    assert layout(1, 2, population=4, optimizer__rule="alternating") == Layout(batch=2)
    assert layout(1, 2, shapes="3x7") == Layout(1, 1, 2)
    assert Layout.choose(tiny(), 3, gpus(4)) == Layout(1, 2, 2)
    with pytest.raises(nngames.InputError, match=r"batch_size=16 does not divide.*multiple of 3"):
        layout(1, 6)


@pytest.mark.parametrize(
    ("settings", "runs", "platform", "count", "expected"),
    [
        (BASELINE, 1, "gpu", 8, (1, 1, 1)),
        (BASELINE, 3, "gpu", 4, (3, 1, 1)),
        (BASELINE, 7, "gpu", 4, (4, 1, 1)),
        (BASELINE, 5, "gpu", 4, (3, 1, 1)),  # A fourth would finish no sooner.
        (BASELINE, 32, "gpu", 3, (3, 1, 1)),
        (WIDE, 1, "gpu", 3, (1, 2, 1)),
        (WIDE, 1, "gpu", 6, (1, 2, 1)),
        (WIDE, 3, "gpu", 8, (3, 2, 1)),
        (WIDE_AND_LONG, 1, "gpu", 6, (1, 2, 2)),
        (WIDE_AND_LONG, 3, "gpu", 4, (3, 1, 1)),
        (BASELINE, 1, "cpu", 3, (1, 2, 1)),
        (BASELINE, 1, "cpu", 6, (1, 2, 1)),
        (BASELINE, 3, "cpu", 4, (3, 1, 1)),
        (BASELINE, 3, "cpu", 2, (1, 2, 1)),
    ],
)
def test_by_default_runs_get_whole_devices_and_small_work_is_not_split(
    gpus, settings, runs, platform, count, expected
):
    used = useful_devices(settings, runs, gpus(count, platform=platform))
    assert Layout.choose(settings, runs, used) == Layout(*expected)


def test_every_host_takes_part(gpus):
    assert [d.id for d in useful_devices(BASELINE, 1, gpus(4, hosts=2))] == [0, 4]
    assert [d.id for d in useful_devices(BASELINE, 4, gpus(4, hosts=2))] == [0, 1, 4, 5]
