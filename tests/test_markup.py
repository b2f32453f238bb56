from nngames.markup import fitted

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
