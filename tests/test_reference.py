"""`help()` is the reference: every public name explains itself, and its examples run."""

import doctest
import importlib
import inspect
import re

import jax
import numpy as np
import pytest

import nngames

PACKAGES = ["", ".games", ".solvers", ".players", ".training", ".evaluation", ".analyses"]
METHODS = {
    nngames.Game: ["from_matrices", "from_cells", "from_payoffs", "batch", "to_latex"],
    nngames.GameBatch: ["seen_by"],
    nngames.GameTree: ["batch", "normal_form"],
    nngames.Players: ["__call__", "row_strategy", "fits", "with_rounds", "activations", "members"],
    nngames.training.Losses: ["gradients"],
    nngames.analyses.Results: ["cell"],
}
MODULES = [importlib.import_module("nngames" + package) for package in PACKAGES]
NAMED = [getattr(module, name) for module in MODULES for name in module.__all__]
NAMED += [getattr(kind, name) for kind, names in METHODS.items() for name in names]
PUBLIC = {thing.__qualname__: thing for thing in NAMED if callable(thing)}


@pytest.mark.parametrize("name", [name for name in PUBLIC if name != "InputError"])
def test_it_documents_each_argument_and_its_result(name):
    owners = getattr(PUBLIC[name], "__mro__", [PUBLIC[name]])  # A class may inherit its fields.
    text = "\n".join(inspect.getdoc(owner) or "" for owner in owners)
    signature = inspect.signature(PUBLIC[name])
    arguments = [a for a in signature.parameters.values() if a.name != "self" and a.name[0] != "_"]
    assert [a.name for a in arguments if f"\n    {a.name}: " not in text] == []
    if not inspect.isclass(PUBLIC[name]):
        assert ("Returns:" in text) == (signature.return_annotation not in (None, "None"))
        assert not re.search(r"\bAny\b", str(signature))


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in PUBLIC[name].__doc__])
def test_its_example_runs(name):
    names = {"nngames": nngames, "np": np, "jax": jax}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0
