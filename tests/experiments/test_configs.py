import pytest

from experiments import robustness
from experiments.cli import configs
from nngames import InputError, load
from nngames.players import shipped_names
from nngames.players.architectures import params_per_player
from nngames.report import paper
from nngames.training.settings import Settings


@pytest.mark.parametrize(
    ("n", "weights", "games"),
    [(2, 463_362, 2**30), (3, 1_849_859, 2**30), (4, 29_450_244, 2**32), (5, 29_489_157, 2**32)],
)
def test_baselines_have_the_papers_settings(n, weights, games):
    settings = configs.load(f"experiments/baseline_{n}x{n}.py")
    assert params_per_player(settings.network, settings.game_forms) == (weights, weights)
    assert (settings.steps, settings.steps * settings.batch_size) == (2**23, games)
    assert paper.budget(f"baseline_{n}x{n}")[:3] == (2 * weights, 2**23, games)
    optimizer = settings.optimizer
    assert (optimizer.name, optimizer.learning_rate, optimizer.decay) == ("sgd", 0.5, 0.999999)


@pytest.mark.parametrize(
    ("name", "weights", "batch", "rate", "decay"),
    [  # From the paper's appendices.
        ("realised_squared", 463_362, 128, 0.005, 0.999999),
        ("realised_linear", 463_362, 128, 0.005, 0.999999),
        ("online", 463_362, 1, 0.005, 0.999999),
        ("half_batch", 463_362, 64, 0.5, 0.999999),
        ("halved", 116_994, 128, 0.5, 0.999999),
        ("doubled", 1_844_226, 128, 0.5, 0.999999),
        ("no_decay", 463_362, 128, 0.5, 1),
    ],
)
def test_variants_have_the_papers_settings(name, weights, batch, rate, decay):
    settings = configs.load(f"robustness.py:{name}")
    assert params_per_player(settings.network, settings.game_forms) == (weights, weights)
    optimizer = settings.optimizer
    assert (settings.batch_size, optimizer.learning_rate, optimizer.decay) == (batch, rate, decay)
    assert (settings.loss.opponent == "realised") == name.startswith("realised")
    assert (settings.loss.name == "linear_regret") == name.endswith("linear")


@pytest.mark.parametrize("name", robustness.VARIANTS)
def test_each_variant_is_compared_with_its_own_table(name):
    settings = configs.load(f"robustness.py:{name}")
    assert settings.changes_from(Settings())
    nearest = paper.nearest_experiment((2, 2), settings.to_dict())
    assert nearest == (name if name in paper.VALUES else "baseline_2x2")


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_players_carry_the_config_that_made_them(name):
    made_by = {f"{n}x{n}": f"fast_{n}x{n}" for n in range(2, 6)}
    made_by |= {"2x2x2": "three_players", "exchangeable_3x3": "fast_3x3:exchangeable"}
    made_by |= {tree: f"trees:{tree}" for tree in ("centipede", "outside_option", "signalling")}
    made_by |= {"paper_2x2": "baseline_2x2"}
    made_by |= {"paper_3x3_narrow": "baseline_3x3 --config.network.width=128"}
    spec, *overrides = made_by.get(name, name).split()
    players, settings = load(name), configs.load(spec, overrides)
    assert not Settings.from_config(players.config).changes_from(settings)
    assert players.step == settings.steps


def test_overrides_take_every_absl_form():
    flags = "--config.steps=1e5 --config.seed 3 --config.network.shared --noconfig.loss.joint"
    flags += " --config.batch_size=2**5 --config.optimizer.decay=1 --config.sampler=zero_sum"
    assert configs.load("baseline_2x2", flags.split()).changes_from(Settings()) == {
        "seed": 3,
        "steps": 100_000,
        "batch_size": 32,
        "sampler": "zero_sum",
        "network.shared": True,
        "optimizer.decay": 1.0,
    }


@pytest.mark.parametrize(
    ("spec", "flag", "message"),
    [
        ("quick_2x2", "--config.steps=many", "whole number"),
        ("quick_2x2", "--config.stepz=1", "Did you mean steps"),
        ("quick_2x2", "--config.steps", "Give steps a value"),
        ("quick_2x2", "--seed=1", "as --config.seed=1"),
        ("quick_2x2:a", "--config.seed=1", "no variants"),
        ("quik_2x2", "--config.seed=1", "Did you mean quick_2x2"),
        ("robustness", "--config.seed=1", "Choose from: subspace_a"),
        ("C:\\configs\\mine.py", "--config.seed=1", r"C:\\+configs"),
        ("fast_4x4", "--config.network.input=raw", "needs network.input=cells"),
        ("quick_2x2", "--config.shapes=3x", "is no shape"),
        ("elsewhere/quick_2x2.py", "--config.seed=1", "no config file"),
    ],
)
def test_mistakes_are_named(spec, flag, message):
    with pytest.raises(InputError, match=message):
        configs.load(spec, [flag])


def test_default_folders_differ_whenever_results_would():
    def folder(*flags):
        return str(configs.default_folder("quick_2x2", configs.load("quick_2x2", flags)))

    assert folder() == folder("--config.checkpoint_every=5") == "runs/quick_2x2"
    changes = ["steps=5", "steps=6", "network.width=5", "optimizer.learning_rate=0.5"]
    assert len({folder(), *(folder(f"--config.{change}") for change in changes)}) == 5


def test_a_field_made_by_get_ref_follows_an_override(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import nngames\ndef get_config():\n    config = nngames.default_config()\n"
        "    config.optimizer.warmup_steps = config.get_ref('steps') // 10\n    return config"
    )
    settings = configs.load(
        str(tmp_path / "mine.py"), ["--config.steps=1e3", "--config.loss.joint"]
    )
    assert settings.optimizer.warmup_steps == 100 and settings.loss.joint


@pytest.mark.parametrize("spec", ["any:short_plain", "three_players:paper_2x2x2", "noisy_3x3"])
def test_a_variant_is_a_valid_config_of_its_own(spec):
    assert configs.load(spec).changes_from(configs.load(spec.split(":")[0].replace("3x3", "2x2")))
