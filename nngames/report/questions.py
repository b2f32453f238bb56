"""Which question a report answers. Only an answer to the same question may replace it."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Any

from nngames.evaluation.statistics import Numbers
from nngames.report import output, ownership
from nngames.report.results import lookup
from nngames.system import storage

KEY = "question"  # In the numbers of a study.
EARLIER = "earlier_reports"


def digest(*asked: Any) -> str:
    """A short name for a question, from all that it asks."""
    return hashlib.sha256(json.dumps(asked, sort_keys=True, default=str).encode()).hexdigest()[:10]


def answered_by(numbers: Numbers) -> str:
    """A report on players answers for their weights, and one on a sweep for its seeds."""
    about = lookup(numbers, "about.sha256") or lookup(numbers, "about.seeds")
    return numbers.get(KEY) or digest(about)


def default_folder(usual: Path, question: str) -> Path:
    """`usual`, or a folder beside it if that one holds the answer to another question."""
    return usual.with_name(f"{usual.name}-{question}") if _holds_other(usual, question) else usual


def keep_earlier(folder: Path, numbers: Numbers) -> None:
    """Copies the folder's report into a folder of its own, if `numbers` answer another question."""
    if not _holds_other(folder, answered_by(numbers)):
        return
    kept = folder / EARLIER / digest(output.read_numbers(folder))
    for path in ownership.files_of_report(folder):
        storage.write_atomically(kept / path.relative_to(folder), path.read_bytes())
    logging.getLogger("nngames").info(f"The report on another question moves to {kept}.")


def _holds_other(folder: Path, question: str) -> bool:
    ownership.check_folder(folder)
    return bool(earlier := output.read_numbers(folder)) and answered_by(earlier) != question
