"""From a file's bytes to clean text."""

import json
import re

from nngames.messages.errors import InputError
from nngames.system.storage import PathLike, local_path

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # For `str.translate`.
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " ")
_SPACES |= dict.fromkeys(map(ord, "\ufeff\u200b\x1a"), "")


def read_bytes(source: PathLike, most_megabytes: int) -> bytes:
    try:
        with local_path(source).open("rb") as file:
            content = file.read((most_megabytes << 20) + 1)
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}. Check the path.") from None
    if len(content) > most_megabytes << 20:
        raise InputError(f"The file is over {most_megabytes} MB. Give a smaller one.")
    return content


def decode(content: bytes) -> tuple[str, tuple[str, ...]]:
    """The text, with plain spaces and line ends, and a note if its encoding had to be assumed."""
    encoding = json.detect_encoding(content)  # UTF-8, UTF-16 or UTF-32.
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", errors="replace")
        if encoding != "utf-8" or not content.decode(errors="ignore").isascii() or "\ufffd" in text:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"Line {line}: This is not UTF-8 text. Save it in UTF-8.") from None
        notes = ("The file is not UTF-8, so read it as Windows-1252.",)
    if "\0" in text:
        raise InputError("This is not a text file. Save it as CSV or text in UTF-8.")
    if not text.translate(_SPACES).strip():
        raise InputError("The file is empty. Write a game in it.")
    return re.sub(r"\r{1,2}\n|\r", "\n", text).translate(_SPACES), notes
