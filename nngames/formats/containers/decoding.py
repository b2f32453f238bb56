"""From a file's bytes to clean text."""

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
    from bs4 import UnicodeDammit  # A game that is given by its name need not wait for the import.

    decoded = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"])
    text, encoding = decoded.unicode_markup or "", decoded.original_encoding or ""
    is_known = encoding.startswith("utf-") or encoding == "windows-1252"
    if "\0" in text or (text and (decoded.contains_replacement_characters or not is_known)):
        raise InputError("This is not a text file in UTF-8. Save it as CSV or text in UTF-8.")
    if encoding == "windows-1252" and not content.decode(errors="ignore").isascii():
        # Its minus signs would turn into letters, and its negative payoffs into labels.
        raise InputError("This is partly UTF-8 and partly not UTF-8. Save all of it in UTF-8.")
    notes = ("The file is not UTF-8, so read it as Windows-1252.",) * (encoding == "windows-1252")
    if not text.translate(_SPACES).strip():
        raise InputError("The file is empty. Write a game in it.")
    return re.sub(r"\r{1,2}\n|\r", "\n", text).translate(_SPACES), notes
