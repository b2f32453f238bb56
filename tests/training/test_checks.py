import pytest

import nngames


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"n_actions": 0}, "n_actions must be at least 2"),
        ({"steps": 1.5}, "steps must be a whole number"),
        ({"seed": 2**32}, "at most 4294967295"),
        ({"optimizer": {"learning_rate": -1}}, "learning_rate must be above 0"),
        ({"optimizer": {"learning_rate": float("nan")}}, "finite number"),
        ({"optimizer": {"decay": 1.1}}, "at most 1"),
        ({"optimizer": {"name": "adma"}}, "Did you mean adam"),
        ({"network": {"widht": 3}}, "Did you mean network.width"),
        ({"network": 3}, "network must hold fields"),
        ({"network": {"width": 10**6}}, "GB of memory"),
        ({"network": {"shared": True, "col_width": 3}}, "one network for all"),
        ({"batch_size": 2**31 - 1}, "GB of memory"),
        ({"loss": {"joint": True, "opponent": "realised"}}, "No gradient"),
        ({"sampler": "subspace_a", "n_actions": 3}, "2×2 games only"),
        ({"sampler": "subspace_a", "shapes": "2x2x2"}, "subspace_a is defined for 2×2"),
        ({"sampler": "symmetric", "shapes": "3x7"}, "symmetric needs equally many"),
        ({"network": {"shared": True}, "shapes": "3x7"}, "network.shared needs equally many"),
        ({"network": {"col_width": 8}, "shapes": "2x2x2"}, "col_width are for two players"),
        ({"shapes": "3x3,5x5"}, "mlp plays one shape"),
        ({"shapes": "x".join("2" * 11)}, "from 2 to 10 players"),
        ({"network": {"rounds": 3}}, "network.rounds has no meaning"),
        ({"network": {"noise": 0.3, "input": "canonical"}}, "scale of a signal"),
        ({"loss": {"fit_reply": True}}, "loss.fit_reply"),
        ({"optimizer": {"rule": "extra_gradient"}}, "Did you mean extragradient"),
        ({"optimizer": {"col_learning_rate": -1}}, "col_learning_rate must be at least 0"),
        ({"optimizer": {"col_learning_rate": 1}, "network": {"shared": True}}, "no second one"),
        ({"optimizer": {"rule": "alternating"}, "network": {"shared": True}}, "no second one"),
        ({"metrics": "risk_dominant,risky"}, "Unknown metric 'risky'"),
        ({"metrics": "risk_dominant", "tree": "entry"}, "is for matrix games"),
    ],
    ids=str,
)
def test_impossible_settings_are_refused_before_anything_is_written(tmp_path, fields, message):
    with pytest.raises(nngames.InputError, match=message):
        nngames.train(fields, tmp_path / "run")
    assert not (tmp_path / "run").exists()
    with pytest.raises(nngames.InputError, match=message):
        nngames.training.build(fields)
