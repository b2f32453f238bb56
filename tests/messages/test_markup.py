import nngames
from nngames.messages.markup import escape_latex, fitted

HEADER = ["#", "Row", "Column", ""]


def test_a_narrow_table_stays_a_table():
    assert fitted([HEADER, ["1", "Up", "Left", "symmetric"]]).splitlines() == [
        "#  Row  Column",
        "1  Up   Left    symmetric",
    ]


def test_a_wide_table_gets_a_line_for_each_cell():
    long = "x" * 120
    assert fitted([HEADER, ["1", long, "Left", "symmetric"], ["2", "Down", "", ""]]) == (
        f"#1  symmetric\n  Row: {long}\n  Column: Left\n#2\n  Row: Down"
    )
    assert fitted([["Set", "Play"], ["Sender", long]]) == f"Set: Sender\n  Play: {long}"


def test_symbols_reach_latex_as_commands():
    assert escape_latex("RM⁺ α é") == r"RM\ensuremath{^+} \ensuremath{\alpha} é"
    assert escape_latex("a\rb – c---d") == "a b -- c-{}-{}-d"


def test_a_game_with_foreign_labels_is_read_back_from_latex(tmp_path):
    game = nngames.Game.from_matrices([[1, 2], [3, 4]], None, ["α", "Ω"], ["漢字", "да"])
    nngames.write_game(game, tmp_path / "a.tex")
    assert nngames.read_game(tmp_path / "a.tex").actions == game.actions
