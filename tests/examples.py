"""Runs pages of the manual: their `python` blocks, and their `pycon` blocks as doctests.

    python -m tests.examples PAGE...

Each page has names of its own. The pages enter parts in the library's dicts, so a test runs this in
another process.
"""

import doctest
import re
import sys
from pathlib import Path


def failures(page):
    names, runner = {}, doctest.DocTestRunner()
    for language, code in re.findall(r"```(python|pycon)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "python":
            exec(code, names)
        else:
            session = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            runner.run(session, clear_globs=False)
            names = session.globs
    return runner.failures


if __name__ == "__main__":
    sys.exit(sum(failures(Path(page)) for page in sys.argv[1:]) > 0)
