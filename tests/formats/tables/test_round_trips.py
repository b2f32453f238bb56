"""Random labelled games in every container and arrangement, whole and with one token spoilt."""

import csv
import io
import itertools
import os
import random
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

import nngames
from nngames import Game, InputError

TRIALS = int(os.environ.get("NNGAMES_TRIALS", 12))
LABELS = [
    ["Up", "Down", "Middle", "Out"],
    ["High price", "Low price", "Don't enter", "Wait and see"],
    ["10", "20", "30", "40"],
    ["Plan 1", "Plan 2", "Plan 3", "Plan 4"],
    ["Enter (early)", "Enter (late)", "Stay", "Dévier"],
    ["s1", "s2", "s3", "s4"],
]


def random_game(rng, zero_sum):
    shape = rng.randint(2, 4), rng.randint(2, 4)
    kinds = [Fraction(n, d) for n in range(-9, 30) for d in (1, 1, 1, 2, 3)]
    a, b = np.reshape(rng.choices(kinds, k=2 * shape[0] * shape[1]), (2, *shape))
    rows, cols = (rng.choice(LABELS)[:n] for n in shape)
    return Game.from_matrices(a, None if zero_sum else b, rows, cols)


def table(game, cell, span=1):
    header = ["", *(text for label in game.actions[1] for text in [label, ""][:span])]
    body = [
        [label, *(text for j in range(game.shape[1]) for text in cell(*game.payoffs[:, i, j]))]
        for i, label in enumerate(game.actions[0])
    ]
    return [header, *body]


ARRANGEMENTS = {
    "bare pairs": lambda g: [table(g, lambda a, b: [f"{a}, {b}"])],
    "bracketed pairs": lambda g: [table(g, lambda a, b: [f"({a},{b})"])],
    "two columns": lambda g: [table(g, lambda a, b: [str(a), str(b)], span=2)],
    "one matrix": lambda g: [table(g, lambda a, b: [str(a)])],
    "two matrices": lambda g: [table(g, lambda a, b: [str(a)]), table(g, lambda a, b: [str(b)])],
    "profiles": lambda g: [
        [["row", "col", "u1", "u2"]]
        + [
            [g.actions[0][i], g.actions[1][j], *map(str, g.payoffs[:, i, j])]
            for i, j in np.ndindex(g.shape)
        ]
    ],
}


def spaced(tables):
    def lines(rows):
        widths = [
            max(map(len, column)) + 2 for column in itertools.zip_longest(*rows, fillvalue="")
        ]
        return "\n".join("".join(map(str.ljust, row, widths)) for row in rows)

    return "\n\n".join(map(lines, tables))


def separated(mark):
    def write(tables):
        text = io.StringIO()
        for rows in tables:
            csv.writer(text, delimiter=mark).writerows([*rows, []])
        return text.getvalue()

    return write


def markdown(tables):
    def lines(rows):
        first, *rest = [
            "| " + " | ".join(f"**{c}**" if c else "" for c in row) + " |" for row in rows
        ]
        return "\n".join([first, "|" + "---|" * len(rows[0]), *rest])

    return "\n\n".join(map(lines, tables))


def latex(tables):
    def lines(rows):
        body = " \\\\ \\hline\n".join(
            " & ".join(f"${c}$" if c else "" for c in row) for row in rows
        )
        return f"\\begin{{tabular}}{{c|cc}}\\toprule\n{body}\\\\\n\\bottomrule\\end{{tabular}}"

    return "\n".join(map(lines, tables))


def workbook(tables):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in itertools.chain(*([*rows, []] for rows in tables)):
        book.active.append([int(c) if c.lstrip("-").isdigit() else c or None for c in row])
    book.save(content)
    return content.getvalue()


CONTAINERS = {
    "a.txt": spaced,
    "b.txt": separated("\t"),
    "a.csv": separated(","),
    "b.csv": separated(";"),
    "a.md": markdown,
    "a.tex": latex,
    "a.xlsx": workbook,
}
each_form = pytest.mark.parametrize(("name", "way"), [*itertools.product(CONTAINERS, ARRANGEMENTS)])


@each_form
def test_a_labelled_game_reads_back_the_same(read, name, way):
    for seed in range(TRIALS):
        game = random_game(random.Random(seed), way == "one matrix")
        content = CONTAINERS[name](ARRANGEMENTS[way](game))
        back = read(content, name)
        assert (back.payoffs.tolist(), back.actions) == (game.payoffs.tolist(), game.actions), (
            content
        )


@each_form
def test_a_spoilt_token_is_refused_or_harmless(read, name, way):
    for seed in range(3 * TRIALS):
        rng = random.Random(seed)
        game = random_game(rng, way == "one matrix")
        tables = ARRANGEMENTS[way](game)
        if seed % 3 == 0 and way not in ("profiles", "two columns"):
            tables = [[row[1:] for row in rows[1:]] for rows in tables]
        row = rng.choice(rng.choice(tables))
        at = rng.choice([i for i, text in enumerate(row) if text])
        row[at : at + 1] = rng.choice([[], [""], ["x"], [row[at] + "?"], ["o" + row[at][1:]]])
        content = CONTAINERS[name](tables)
        try:
            back = read(content, name)
        except InputError as error:
            assert "Line " in str(error)
        else:
            assert back.payoffs.tolist() == game.payoffs.tolist(), spaced(tables)


@pytest.mark.parametrize("suffix", [".nfg", ".json", ".csv", ".txt", ".tex"])
@pytest.mark.parametrize("shape", [(2, 3), (1, 2), (2, 2, 2), (3, 3, 3), (2, 3, 1, 2)], ids=str)
def test_what_we_write_reads_back(tmp_path, shape, suffix):
    values = np.random.default_rng(0).integers(-9, 9, (len(shape), *shape)) * Fraction(1, 6)
    labels = ["=50% & $x_1", "(2,0)", "10"]
    game = Game.from_payoffs(values, [labels[:n] for n in shape], "PQRS"[: len(shape)])
    nngames.write_game(game, tmp_path / f"a{suffix}")
    (tmp_path / "printed.txt").write_text(str(game), encoding="utf-8")
    for back in map(nngames.read_game, tmp_path.iterdir()):
        assert back.payoffs.tolist() == game.payoffs.tolist()
        assert (back.actions, back.players) == (game.actions, game.players)


def test_writing_replaces_no_other_file_and_writes_no_formula(tmp_path):
    game, path = Game.from_matrices([[1], [2]], row_actions=["=1+1", "b"]), tmp_path / "a.csv"
    nngames.write_game(game, path)
    assert "\n'=1+1," in path.read_text()
    with pytest.raises(InputError, match="exists already"):
        nngames.write_game(nngames.read_game("chicken"), path)


@pytest.mark.parametrize("label", ["a;=1+1;", "a,@b", 'a;"=1', "a;'-1", "a|b"])
def test_no_separator_makes_a_formula_of_a_label(tmp_path, label):
    game = Game.from_matrices([[1, 2], [3, 4]], None, ["x", label], ["y", label], [label, "Q"])
    nngames.write_game(game, tmp_path / "a.csv")
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert len(next(csv.reader(lines[-1:]))) == 4 and lines[-1].startswith('"a')
    for mark in ",;":
        cells = [cell for row in csv.reader(lines, delimiter=mark) for cell in row]
        assert not any(cell.lstrip('"').startswith(("=", "@")) for cell in cells)
    back = nngames.read_game(tmp_path / "a.csv")
    assert (back.actions, back.players) == (game.actions, game.players)
