"""Tells the files of a report from a user's own, so that only ours are ever replaced.

Pages and tables end in a checksum, so that one which a user has edited counts as theirs. Figures
name nngames in their metadata. A CSV file has no room for either, so its figure or its page holds
its checksum. A page of format 1 may have no checksum; it then vouches for the tables and figures
that it shows.
"""

import base64
import hashlib
import logging
import re
from collections.abc import Container
from pathlib import Path

from nngames.messages.errors import InputError
from nngames.system import storage

NUMBERS = "report.json"
PAGE = "report.html"
MAKER = "nngames report"  # In a figure's metadata.
SUFFIXES = {"tables": ("tex",), "figures": ("csv", "png", "pdf")}
_STAMPS = {".html": "<!-- nngames {} -->\n", ".tex": "% nngames {}\n"}
_SECTION = re.compile(r'<section id="(tables|figures)-(\w+)">')  # As `page.html` writes it.
_NUMBERS = re.compile(rb'\{\s*"format_version": \d+,.*"(about|runs)": \{', re.DOTALL)


def stamped(text: str, suffix: str) -> str:
    return text + _STAMPS[suffix].format(hashlib.sha256(text.encode()).hexdigest()[:16])


def voucher(sheet: str) -> str:
    return f"csv {hashlib.sha256(sheet.encode()).hexdigest()[:16]}"


def check_folder(folder: Path) -> None:
    """Raises if a report could not be written into `folder` without loss."""
    for name in (PAGE, NUMBERS):
        if (folder / name).exists() and not _is_ours(folder / name, ""):
            raise InputError(
                f"{folder / name} is not as nngames wrote it, and a report would replace it. "
                "Move it away, or use another folder."
            )
    for path in (folder, *(folder / kind for kind in SUFFIXES)):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, not a folder. Move it away, or use another.")


def clear(folder: Path, only: Container[str] | None = None) -> None:
    """Removes the report's tables and figures, or `only` those of some names, and then its page."""
    check_folder(folder)
    for path in _tables_and_figures(folder):
        if only is None or path.stem in only:
            path.unlink()
    (folder / PAGE).unlink(missing_ok=True)


def files_of_report(folder: Path) -> list[Path]:
    """All that nngames wrote for the folder's report."""
    sheets = [path for path in folder.glob("*.csv") if _is_ours(path, "")]
    return [
        *filter(Path.is_file, (folder / NUMBERS, folder / PAGE)),
        *sheets,
        *_tables_and_figures(folder),
    ]


def _tables_and_figures(folder: Path) -> list[Path]:
    page = _read(folder / PAGE).decode(errors="replace")
    shown = (
        folder / kind / f"{name}.{suffix}"
        for kind, name in _SECTION.findall(page)
        for suffix in SUFFIXES[kind]
    )
    return [
        path
        for path in dict.fromkeys(shown)
        if _is_ours(path, "" if "<!-- nngames " in page else page)
    ]


def write_part(path: Path, content: str | bytes) -> None:
    """Writes a table or a figure, unless a user's own file has its name."""
    is_same = _read(path) == (content.encode() if isinstance(content, str) else content)
    if path.exists() and not (is_same or _is_ours(path, "")):
        logging.getLogger("nngames").warning(f"Left {path} alone: it is not as nngames wrote it.")
    else:
        storage.write_atomically(path, content)


def _is_ours(path: Path, unstamped_page: str) -> bool:
    content = _read(path)
    text = content.decode(errors="replace")
    if path.suffix in _STAMPS:
        body = text[: text.rfind("\n", 0, -1) + 1]
        if " nngames " in text[len(body) :] or "<!-- nngames " in text:
            return text == stamped(body, path.suffix)
        if path.suffix == ".html":
            return "<p>Made by nngames. The paper:" in text
        return bool(unstamped_page) and f"\\label{{tab:{path.stem}}}" in text
    if path.suffix == ".csv":
        return voucher(text).encode() in _read(path.with_suffix(".png")) + _read(
            path.with_name(PAGE)
        )
    if path.suffix == ".json":
        cut_short = not text.rstrip().endswith("}") and _is_ours(path.with_name(PAGE), "")
        return cut_short or _NUMBERS.match(content) is not None
    if MAKER.encode() in content:
        return True
    if path.suffix == ".png":
        return bool(content) and base64.b64encode(content).decode() in unstamped_page
    return bool(unstamped_page) and b"Matplotlib" in content


def _read(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""
