"""Independent learners for games of any shape."""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.shapes = "3x3,5x5,2x2x2,2x2,7x7,3x3x3"
    config.update(steps=12_000, batch_size=48, validation_games=1024)
    config.network.update(name="rounds", width=32, depth=1, rounds=8)
    config.loss.update(name="linear_regret", entropy=0.15, final_entropy=0.1, anchor=0.5)
    config.optimizer.update(learning_rate=0.002, clip=1.0, average=0.05)
    return config
