"""The one rule that scales the paper's runs down."""

import dataclasses

from ml_collections import ConfigDict

from nngames.evaluation.playing import TEST_GAMES
from nngames.training.settings import Settings


@dataclasses.dataclass(frozen=True)
class Scale:
    """Fewer and narrower layers, and fewer steps, over which the rate decays by as much."""

    depth: int
    width_divisor: int
    widest: int
    steps: int  # A run ends once it has made this many steps...
    games: int  # ...and seen this many games, which takes longer with small batches.
    test_games: int = TEST_GAMES

    def apply(self, settings: Settings) -> Settings:
        steps = max(self.steps, self.games // settings.batch_size)
        network = settings.network
        return settings.with_fields(
            {
                "steps": steps,
                "optimizer.decay": settings.optimizer.decay ** (settings.steps / steps),
                "checkpoint_every": max(settings.checkpoint_every, steps // 512),
                "network.depth": min(network.depth, self.depth),
                "network.width": min(network.width // self.width_divisor, self.widest),
                "network.col_width": min(network.col_width // self.width_divisor, self.widest),
            }
        )

    def describe(self) -> str:
        if self == SCALES["paper"]:
            return "Every run uses the published settings."
        return (
            f"Every run uses the paper's method with {self.depth} hidden layers and "
            f"1/{self.width_divisor} of its width (at most {self.widest}). It ends once it has "
            f"made {self.steps:,} steps and seen {self.games:,} games, and by then its learning "
            "rate has decayed by as much as the paper's."
        )


SCALES = {
    "smoke": Scale(depth=2, width_divisor=16, widest=32, steps=2**9, games=2**16, test_games=2**11),
    "laptop": Scale(depth=4, width_divisor=4, widest=128, steps=2**16, games=2**23),
    "paper": Scale(depth=8, width_divisor=1, widest=2048, steps=2**23, games=2**23),
}


def on_a_laptop(config: ConfigDict) -> ConfigDict:
    return ConfigDict(SCALES["laptop"].apply(Settings.from_config(config)).to_dict()).lock()
