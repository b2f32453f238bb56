"""Independent learners that see only the opponent's realised action: the paper's open problem.

    nngames train --config=realised_2x2

Linear regret with an entropy bonus is linear in the opponent's strategy, so one sampled action
gives an unbiased gradient. The bonus falls together with the learning rate. Expect a mean MaxReg
below 0.003, and below 0.015 in games with no pure equilibrium.
"""

from ml_collections import ConfigDict

from experiments import fast_2x2


def get_config() -> ConfigDict:
    config = fast_2x2.get_config()
    config.steps = 50_000
    config.network.width = 32
    config.loss.update(name="linear_regret", opponent="realised", entropy=0.4, final_entropy=0.05)
    config.optimizer.learning_rate = 0.003
    return config
