import pytest

import nngames


@pytest.fixture
def read(tmp_path):
    def read(content, name="game.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nngames.read_game(tmp_path / name)

    return read
