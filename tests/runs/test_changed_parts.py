"""A run notices when a part that its user wrote computes something else."""

import json

import jax
import jax.numpy as jnp
import optax
import pytest

import nngames
from experiments.compare.page import write_comparison
from nngames import InputError
from nngames.evaluation import entrants
from nngames.evaluation.options import Options
from nngames.games import SAMPLERS
from nngames.players import NETWORKS, dense
from nngames.players.provenance import changed_parts
from nngames.runs import fingerprints, origin
from nngames.runs.reporting import Request
from nngames.training import LOSSES, OPTIMIZERS, RULES


def games(key, count, n):
    return SAMPLERS["uniform"](key, count, n)


def rarely_negated(key, count, n):
    return games(key, count, n) * jnp.where(jax.random.uniform(key, (count, 1, 1, 1)) < 0.01, -1, 1)


def network(activation):
    return lambda x, n, _: dense(activation(dense(x.ravel(), 8)), n)


# For each field: its table, a part, the same part in other words, and another part.
PARTS = {
    "sampler": (SAMPLERS, games, lambda *given: games(*given) * 3 / 3, rarely_negated),
    "loss__name": (
        LOSSES,
        lambda u, p: (u.max() - u @ p) ** 2,
        lambda u, p: jnp.square((p * (u.max() - u)).sum() + (1 - p.sum()) * u.max()),
        lambda u, p: (u.max() - u @ jax.lax.stop_gradient(p)) ** 2,
    ),
    "network__name": (
        NETWORKS,
        network(jax.nn.relu),
        network(lambda x: (x + abs(x)) / 2),
        network(jax.nn.leaky_relu),
    ),
    "optimizer__rule": (
        RULES,
        lambda losses, descend, params: losses.gradients(params),
        lambda *given: RULES["simultaneous"](*given),
        lambda losses, descend, params: jax.grad(lambda p: losses(p).sum())(params),
    ),
    "optimizer__name": (
        OPTIMIZERS,
        lambda _: optax.sgd(1.0, 0.5),
        lambda _: optax.chain(optax.trace(0.5), optax.scale(-1.0)),
        lambda _: optax.sgd(1.0, 0.6),
    ),
}


def train(config, folder, **options):
    return nngames.train(config, folder, progress=False, **options)


@pytest.mark.parametrize("field", PARTS)
def test_a_fingerprint_changes_with_the_code_and_not_with_its_words(tiny, monkeypatch, field):
    (table, *versions), found = PARTS[field], []
    for number, part in enumerate(versions):
        monkeypatch.setitem(table, name := f"{field}_{number}", part)
        (values,) = fingerprints.of_own_parts(tiny(**{field: name})).values()
        found.append({"part": values})
    assert not changed_parts(found[0], found[1]) and changed_parts(found[0], found[2])


@pytest.mark.parametrize(
    "field", [f if f == "network__name" else pytest.param(f, marks=pytest.mark.slow) for f in PARTS]
)
def test_other_code_is_refused_and_other_words_are_not(tiny, tmp_path, monkeypatch, field):
    (table, first, reworded, other), run = PARTS[field], tmp_path / "run"
    config = tiny(steps=1, **{field: f"mine_{field}"})
    monkeypatch.setitem(table, f"mine_{field}", first)
    trained = train(config, run)
    monkeypatch.setitem(table, f"mine_{field}", reworded)
    assert train(config, run).checksum == trained.checksum

    monkeypatch.setitem(table, f"mine_{field}", other)
    before = {path: path.read_bytes() for path in run.rglob("*") if path.is_file()}
    with pytest.raises(InputError, match=f"mine_{field} has changed.*Restore.*--workdir"):
        train(config.with_fields({"steps": 2}), run)
    with pytest.raises(InputError, match=f"mine_{field} has changed"):
        train({"steps": 2}, tmp_path / "further", continue_from=run)
    assert before == {path: path.read_bytes() for path in before}
    if table is NETWORKS:
        with pytest.raises(InputError, match="would play differently"):
            nngames.load(run)
    else:
        assert origin.find(config.with_fields({"init": str(run)}), tmp_path / "new").players


@pytest.mark.slow
def test_so_is_another_opponent_unless_it_plays_at_random(tiny, tmp_path, monkeypatch):
    def with_opponent(choice, folder):
        monkeypatch.setattr(entrants, "_imported", {})
        code = f"import numpy as np\nplay = lambda g: [np.eye(2)[{choice}]] * 2\n"
        (tmp_path / "rival.py").write_text(code)
        return train(tiny(against=f"{tmp_path / 'rival.py'}:play", steps=1), tmp_path / folder)

    for _ in range(2):
        assert with_opponent("np.random.randint(0, 2, len(g))", "random").step == 1
    with_opponent("[0] * len(g)", "fixed")
    with pytest.raises(InputError, match=r"opponent .*rival.py:play has changed"):
        with_opponent("[1] * len(g)", "fixed")


@pytest.mark.slow
def test_a_loss_that_failed_at_once_may_be_mended(tiny, tmp_path, monkeypatch):
    monkeypatch.setitem(LOSSES, "broken", lambda u, p: jnp.sqrt(-p.sum()))
    with pytest.raises(InputError, match="non-finite"):
        train(tiny(loss__name="broken", steps=1), tmp_path)
    monkeypatch.setitem(LOSSES, "broken", PARTS["loss__name"][1])
    assert train(tiny(loss__name="broken", steps=1), tmp_path).step == 1


@pytest.mark.slow
def test_compare_tells_two_versions_of_a_part_apart(tiny, tmp_path, monkeypatch, unrendered):
    for seed, sampler in enumerate(PARTS["sampler"][1:]):
        monkeypatch.setitem(SAMPLERS, "versions", sampler)
        train(tiny(sampler="versions", steps=1, seed=seed), tmp_path / f"runs/seed_{seed}")
    write_comparison([tmp_path / "runs"], tmp_path, Request(Options(64)), ["nash.all.mean"])
    settings = json.loads((tmp_path / "report.json").read_text())["settings"]
    found = {setting["fields"]["sampler"]: setting["seeds"] for setting in settings}
    assert found == {"versions": [0, 1], "versions (version 2)": [2]}
