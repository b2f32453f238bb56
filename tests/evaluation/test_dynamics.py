import numpy as np
import pytest

from nngames.evaluation import learning_dynamics


def test_it_recovers_the_phases_of_a_known_curve():
    steps = np.unique(np.round(10 ** np.arange(0, 5.01, 0.05))).astype(int)
    fall = 0.26 * np.exp(-0.033 * np.clip(steps - 71, 0, 70))
    regrets = fall * np.maximum(steps / 141, 1) ** -0.36
    numbers = learning_dynamics(
        [{"step": int(s), "max_regret": r} for s, r in zip(steps, regrets, strict=True)]
    )
    exponential, power = numbers["exponential"], numbers["power_law"]
    assert (exponential["first_step"], exponential["last_step"]) == (71, 141)
    assert (exponential["rate"], power["exponent"]) == pytest.approx((0.033, -0.36))
    assert power["at_paper_steps"] == pytest.approx(fall[-1] * (2**23 / 141) ** -0.36)
    assert power["steps_to_target"] == pytest.approx(141 * (fall[-1] / 0.001) ** (1 / 0.36))


@pytest.mark.parametrize("count", [0, 1, 30])
def test_a_short_or_flat_curve_has_no_fit(count):
    numbers = learning_dynamics([{"step": i + 1, "max_regret": 0.26} for i in range(count)])
    assert numbers["power_law"] is None and len(numbers["curves"]["step"]) == count
