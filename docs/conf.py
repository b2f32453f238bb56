"""Builds the manual as a site. `./launch.sh docs` runs it on the project's top folder.

The pages are plain Markdown, with the links that they have in the repository. What only a site can
show is added here: the menu, from the README's table of pages, and the API reference.
"""

import importlib
import inspect
import re
import shutil
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

project = html_title = "nngames"
release = metadata.version("nngames")
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = ["**/.ipynb_checkpoints", "**/runs"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "navbar_persistent": [],
    "footer_content_items": [],
}
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_show_copyright = False
myst_heading_anchors = 3
nb_execution_mode = "off"  # The notebook holds its outputs, and a test runs it.
default_role = "code"
autodoc_typehints = "none"  # The docstrings give shapes, which say more.
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"

_PACKAGES = ["", ".games", ".solvers", ".players", ".training", ".evaluation", ".analyses"]


def setup(app: Any) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)


def _complete(_: Any, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += "".join(_menu(source[0]))
    if page == "docs/reference/api":
        source[0] += "".join(_reference())


def _menu(readme: str) -> Iterator[str]:
    for caption, links in re.findall(r"(?m)^\| (.+?) \| (\[.*) \|$", readme.split("## Manual")[1]):
        entries = (f"{name} <{path}>\n" for name, path in re.findall(r"\[(.+?)]\((.+?)\)", links))
        yield f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{''.join(entries)}```\n"


def _reference() -> Iterator[str]:
    for package in (importlib.import_module(f"nngames{name}") for name in _PACKAGES):
        entries = (_entry(name, getattr(package, name)) for name in package.__all__)
        yield f"\n## {package.__name__}\n\n```{{eval-rst}}\n"
        yield f".. currentmodule:: {package.__name__}\n\n{''.join(entries)}```\n"


def _entry(name: str, value: object) -> str:
    if isinstance(value, dict):
        keys = ", ".join(f"`{key}`" for key in value)
        return f".. data:: {name}\n\n   A dict with the entries {keys}.\n\n"
    if inspect.isclass(value):
        fields = ", ".join(getattr(value, "_fields", ["_"]))  # The docstring describes them.
        options = f"   :members:\n   :special-members: __call__\n   :exclude-members: {fields}\n"
        return f".. autoclass:: {name}\n{options}\n"
    return f".. autofunction:: {name}\n\n"


def _add_index(app: Any, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))
