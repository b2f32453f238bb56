"""What `train`'s loop compiles to."""

import re

import jax
import numpy as np
import pytest

from nngames.training.compiled.placement import Layout
from nngames.training.compiled.program import compile_runs, compiled_part, steps_in_block
from nngames.training.parts import find_parts
from nngames.training.settings import Settings
from nngames.training.state import stacked


@pytest.fixture
def traced(new_state):
    """One of the two programs, for one run."""

    def trace(settings, name="advance", block=0):
        mesh = Layout().mesh(jax.devices()[:1])
        parts = find_parts(settings)
        compiled = compile_runs(compiled_part(settings), parts, Layout(), mesh, block)
        state = stacked(new_state(settings)._replace(step=None, seed=None), [2], 0)
        runs = jax.tree.map(lambda x: x[None], state), np.uint32([0]), {}, {}
        return getattr(compiled, name).trace(*runs, *[np.int32(0)] * (1 + (name == "advance")))

    return trace


@pytest.mark.parametrize("platform", ["cuda", "tpu"])
def test_the_step_lowers_for_accelerators_at_full_precision(tiny, traced, platform):
    fields = {"network__input": "canonical", "loss__opponent": "realised"}
    if platform == "tpu":
        fields = {"network__name": "rounds", "shapes": "2x3", "optimizer__name": "muon"}
    module = traced(tiny(**fields), block=29).lower(lowering_platforms=(platform,)).as_text()
    products = re.findall(r"stablehlo\.dot_general.*", module)
    assert products and all("[HIGHEST, HIGHEST]" in product for product in products)
    assert "stablehlo.while" in module and re.search("buffer_donor|aliasing_output", module)
    assert "f64" not in module and "bf16" not in module and "callback" not in module


def test_an_accelerators_loop_has_a_fixed_length(tiny, traced, gpus):
    def bound(block):
        """What the condition of the outermost loop compares its counter with."""
        module = traced(tiny(), block=block).lower(lowering_platforms=("cuda",)).as_text()
        return re.search(r"stablehlo\.while.*\s+cond \{\s+(.*)", module)[1]

    assert "constant dense<29>" in bound(29) and re.search(r"LT, +%iterArg\S*, %iterArg", bound(0))
    assert steps_in_block(Settings(), 1, jax.devices()[0]) == 0
    lengths = [steps_in_block(Settings(), runs, *gpus()) for runs in (1, 32, 1000)]
    assert lengths == [32, 4, 1]


def test_bfloat16_touches_the_hidden_layers_alone(tiny, traced):
    settings = tiny(n_actions=3, network__dtype="bfloat16")
    module = traced(settings).lower(lowering_platforms=("tpu",)).as_text()
    products = re.findall(r"stablehlo\.dot_general.*", module)
    assert any("bf16" in product for product in products)
    assert all("bf16" in product or "[HIGHEST, HIGHEST]" in product for product in products)
    assert "x3xbf16" not in module  # No payoff, logit or strategy is rounded.


def test_the_loop_computes_no_metric_and_never_restacks_the_weights(tiny, traced):
    loop, observe = (traced(tiny(), n).lower().compile().as_text() for n in ("advance", "observe"))
    norm = r"f32\[(1,)?2\]\S* sqrt\("
    assert re.search(norm, observe) and not re.search(norm, loop)
    assert re.search(r"2,16,16\]", loop) and not re.search(r"16,16\]\S* (concatenate|slice)", loop)
