"""Update rules, against the same steps worked in NumPy."""

import re
from pathlib import Path

import jax
import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.training import RULES, build
from tests.training.by_hand import flat, gradients, layers, moved, regrets

PAGE = (Path(__file__).parents[2] / "docs/guides/extending.md").read_text(encoding="utf-8")
LOLA = next(code for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL) if "lola" in code)
RATES = 0.5, 2.0


def descended(networks, grads):
    return list(map(moved, networks, grads, RATES))


def alternating(networks, games):
    row, _ = descended(networks, gradients(networks, games))
    return [row, descended(networks, gradients([row, networks[1]], games))[1]]


def extragradient(networks, games):
    return descended(networks, gradients(descended(networks, gradients(networks, games)), games))


def simultaneous(networks, games):
    return descended(networks, gradients(networks, games))


@pytest.mark.parametrize("rule", [simultaneous, alternating, extragradient])
def test_each_rule_with_a_rate_for_each_player(tiny, new_state, uniform_games, rule):
    settings = tiny(optimizer__rule=rule.__name__, optimizer__col_learning_rate=RATES[1])
    state, games = new_state(settings), uniform_games(16, 2)
    ours = flat(layers(build(settings).step(state, games)[0].params))
    for other in (simultaneous, alternating, extragradient):
        gap = abs(ours - flat(other(layers(state.params), games))).max()
        assert gap < 1e-6 if other is rule else gap > 1e-3


def test_the_manuals_lola_differentiates_through_the_opponents_step(
    tiny, new_state, uniform_games, monkeypatch
):
    monkeypatch.setitem(RULES, "lola", None)  # So that the example's entry is removed again.
    exec(LOLA, {})
    settings, games = tiny(optimizer__rule="lola", extra__lookahead=3.0), uniform_games(16, 2)
    before = layers((state := new_state(settings)).params)
    after = layers(build(settings).step(state, games)[0].params)

    for i in (0, 1):
        gradient = jax.tree.map(lambda old, new: (old - new) / 0.5, before[i], after[i])

        def shaped_loss(h, i=i, gradient=gradient):
            networks = list(before)
            networks[i] = moved(before[i], gradient, -h)
            networks[1 - i] = moved(before[1 - i], gradients(networks, games)[1 - i], 3.0)
            return (regrets(networks, games)[i] ** 2).mean()

        slope = (shaped_loss(1e-6) - shaped_loss(-1e-6)) / 2e-6
        assert slope == pytest.approx((flat(gradient) ** 2).sum(), rel=1e-3)
        assert abs(flat(gradient) - flat(gradients(before, games)[i])).max() > 1e-2


@pytest.mark.parametrize(
    "rule",
    [lambda params: params, lambda losses, descend, params: losses.gradients(params)[0]],
    ids=["arguments", "result"],
)
def test_a_faulty_rule_is_named(tiny, rule):
    with pytest.raises(InputError, match=r"The rule .* fails .*\(losses, descend, params\)"):
        build(tiny(), rule=rule)


@pytest.mark.slow
def test_lola_and_its_metrics_are_the_same_if_devices_share_the_batch(
    command, tiny_flags, tmp_path
):
    (tmp_path / "lola.py").write_text(LOLA)
    flags = ["--config=lola.py", *tiny_flags[1:], "--config.extra.lookahead=3", "--noreport"]
    flags += ["--config.optimizer.name=sgd", "--config.optimizer.learning_rate=0.5"]
    for devices in (1, 2):
        command("train", *flags, f"--devices={devices}", f"--workdir={devices}")
    one, two = (nngames.load(tmp_path / name) for name in "12")
    np.testing.assert_allclose(flat(two), flat(one), atol=2e-5)
    assert two.curve[-1] == pytest.approx(one.curve[-1], rel=1e-3)
