"""Turn a notebook of the book into a notebook that renders as a page.

nbdev's directives give way to Quarto's cell options, and the first cell becomes the front matter.
"""

import ast
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import yaml

from . import SiteError

Cell = dict[str, Any]

OPENING = re.compile(r"# (?P<title>.+)\n+(?P<summary>(?:>.*\n?)+)(?P<rest>(?s:.*))")
WIDGET_CALL = re.compile(r"^widgets\.(explore_\w+)\(\)\s*\Z", re.MULTILINE)
SECTION_LINK = re.compile(r"(\]\((?:[\w./-]+\.ipynb)?#)([^)\s]+)")


def read(path: Path) -> list[Cell]:
    """The cells of a notebook, each with its source as one string."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [{**cell, "source": "".join(cell["source"])} for cell in cells]


def text_cell(source: str, kind: str = "markdown") -> Cell:
    """A new cell that holds no code."""
    return {"cell_type": kind, "metadata": {}, "source": source}


def chapter_number(path: Path) -> int | None:
    """The number that starts the name of a chapter's file, and None for any other notebook."""
    number = re.match(r"(\d+)_", path.name)
    return int(number[1]) if number else None


def widget_called(cell: Cell) -> str | None:
    """The name of the widget with which a code cell ends, if it does."""
    call = WIDGET_CALL.search(cell["source"]) if cell["cell_type"] == "code" else None
    return call[1] if call else None


def front_matter(path: Path, first: Cell) -> tuple[Cell, Cell]:
    """Split the first cell into the page's title block and the rest of its text."""
    opening = OPENING.match(first["source"])
    if opening is None:
        raise SiteError(f"{path} must start with a cell that has '# Title' and then '> summary'")
    number = chapter_number(path)
    fields = {
        "title": opening["title"] if number is None else f"{number} · {opening['title']}",
        "description": " ".join(re.sub(r"(?m)^>", "", opening["summary"]).split()),
    }
    header = yaml.safe_dump(fields, allow_unicode=True)
    return text_cell(f"---\n{header}---", "raw"), {**first, "source": opening["rest"]}


def with_site_anchors(markdown: str) -> str:
    """Jupyter names a heading `#The-map,-again` and the site `#the-map-again`: accept either."""
    return SECTION_LINK.sub(
        lambda link: link[1] + re.sub(r"[^\w.-]", "", unquote(link[2])).lower(), markdown
    )


def split_directives(source: str) -> tuple[dict[str, Any], str]:
    """A cell's leading `#|` lines, by their first word, and the code below them."""
    directives = {}
    while line := re.match(r"#\| *([\w-]+):?(.*)\n?", source):
        directives[line[1]] = yaml.safe_load(line[2])
        source = source[line.end() :]
    return directives, source.strip("\n")


def only_imports(code: str) -> bool:
    """Whether a cell does nothing but import."""
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # IPython's own syntax
        return False
    return all(isinstance(statement, ast.Import | ast.ImportFrom) for statement in statements)


def tidied(cells: list[Cell]) -> list[Cell]:
    """The cells that are of use to a reader, with each run of imports made one cell."""
    kept: list[Cell] = []
    imports: list[str] = []  # the run that ends `kept`
    for cell in cells:
        directives, code = split_directives(cell["source"])
        if "hide" in directives or code in ("", "from __future__ import annotations"):
            continue
        if cell["cell_type"] == "code" and only_imports(code):
            if imports:
                kept.pop()
            imports.append(code)
            kept.append({**cell, "source": "\n\n".join(imports)})
        else:
            imports = []
            kept.append(cell)
    return kept


def shown_code(cell: Cell, position: int, section: str) -> Cell:
    """A code cell as the page shows it."""
    directives, code = split_directives(cell["source"])
    options = {name: value for name, value in directives.items() if value is not None}
    # site.css knows these two kinds of cell by their labels.
    if {"export", "exports"} & directives.keys():
        options["label"] = f"exported-{position}"
    elif options.get("code-summary") == "Solution":
        options["label"] = f"solution-{position}"
    if only_imports(code):
        options |= {"code-fold": True, "code-summary": "Imports"}
    elif "export" in directives:
        options |= {"code-fold": True, "code-summary": "Supporting code"}
    options.setdefault("fig-alt", f"The figure drawn by the code above, in the section: {section}")
    lines = [f"#| {name}: {json.dumps(value)}" for name, value in options.items()]
    return {**cell, "source": "\n".join([*lines, code])}


def page_cells(path: Path, cells: list[Cell], sliders: Mapping[str, str]) -> Iterator[Cell]:
    """The cells of the page. `sliders` holds the HTML that stands in for each widget."""
    header, first = front_matter(path, cells[0])
    yield header
    section = "Introduction"
    for position, cell in enumerate(tidied([first, *cells[1:]])):
        if cell["cell_type"] != "code":
            section = [section, *re.findall(r"(?m)^##+ (.+)", cell["source"])][-1]
            yield {**cell, "source": with_site_anchors(cell["source"])}
        else:
            shown = shown_code(cell, position, section.replace("$", ""))
            if widget := widget_called(cell):
                up = "../" * (len(path.parts) - 1)
                slider = {"text/html": sliders[widget].replace('src="', f'src="{up}')}
                shown["outputs"] = [{"output_type": "display_data", "data": slider, "metadata": {}}]
            yield shown


def write(folder: Path, path: Path, cells: list[Cell], sliders: Mapping[str, str]) -> None:
    """Write the page for the notebook at `path`, which is relative to nbs/, into `folder`."""
    notebook = {
        "cells": list(page_cells(path, cells, sliders)),
        "metadata": {"kernelspec": {"name": "python3", "language": "python", "display_name": ""}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_text(json.dumps(notebook), encoding="utf-8")
