"""The API reference, as Markdown made from the library's signatures and docstrings."""

import inspect
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import griffe

import mpnb
from mpnb import plots, widgets

PAGE = "reference/api.ipynb"
PARTS = {"Classes and functions": mpnb, "Figures": plots, "Widgets": widgets}
WIDTH = 72  # a longer signature gets a line for each argument


class Entry(NamedTuple):
    """A public name, written as it is used after `from mpnb import ...`, and what it names."""

    name: str
    value: Any
    owner: "Entry | None" = None  # the class, for a method or a property

    @property
    def anchor(self) -> str:
        """Its place on the page."""
        return self.name.lower().replace(".", "-")

    @property
    def doc(self) -> str:
        """Its docstring."""
        return inspect.getdoc(self.value) or ""

    @property
    def has_example(self) -> bool:
        """Whether it has an example of its own, or is used in that of its class."""
        if ">>> " in self.doc or self.owner is None:
            return ">>> " in self.doc
        member = self.name.rpartition(".")[2]
        use = rf"(\w+) = {self.owner.name}\(.*\b\1\(" if member == "__call__" else rf"\.{member}\b"
        return re.search(use, self.owner.doc.partition(">>> ")[2], re.DOTALL) is not None


def members(owner: Entry) -> Iterator[Entry]:
    """The public methods and properties of a class, in the order of their definition."""
    ours = [base for base in owner.value.__mro__ if base.__module__.startswith("mpnb")]
    for name in dict.fromkeys(name for base in ours for name in vars(base)):
        value = getattr(owner.value, name, None)
        public = name == "__call__" or not name.startswith("_")
        if public and (inspect.isroutine(value) or isinstance(value, property)):
            yield Entry(f"{owner.name}.{name}", value, owner)


def entries(*modules: Any) -> Iterator[Entry]:
    """Every public name of the given modules, or of the whole library."""
    for module in modules or PARTS.values():
        prefix = "" if module is mpnb else module.__name__.removeprefix("mpnb.") + "."
        for name in module.__all__:
            entry = Entry(prefix + name, getattr(module, name))
            if callable(entry.value):
                yield entry
            if inspect.isclass(entry.value):
                yield from members(entry)


def signature(entry: Entry) -> str:
    """How it is called, with the types as the source spells them."""
    if isinstance(entry.value, property):
        kind = getattr(entry.value.fget, "__annotations__", {}).get("return")
        return f"{entry.name}: {kind}" if kind else entry.name
    called = inspect.signature(entry.value)
    words: list[str] = []
    for argument in called.parameters.values():
        if argument.kind is argument.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        if argument.name != "self" and not argument.name.startswith("_"):
            # Annotations are postponed, so each is a string, which would print in quotes.
            words.append(
                str(argument).replace(repr(argument.annotation), str(argument.annotation), 1)
            )
    silent = inspect.isclass(entry.value) or called.return_annotation is called.empty
    result = "" if silent else f" -> {called.return_annotation}"
    line = f"{entry.name}({', '.join(words)}){result}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{entry.name}(", *(f"    {word}," for word in words), f"){result}"])


def prose(text: str) -> str:
    """A docstring's text as Markdown, in which only backticks and indented blocks mean anything."""
    markup = re.compile(r"(`+)[^`]+\1|(?:\n\n(?: {4}.*\n?)+)|[\\*_^~<$\[\]]")
    return markup.sub(lambda found: found[0] if len(found[0]) > 1 else "\\" + found[0], text)


def code(text: str, language: str, kind: str) -> str:
    """A fenced block."""
    return f"::: {{.api-{kind}}}\n```{language}\n{text}\n```\n:::"


def items(elements: list[Any]) -> Iterator[str]:
    """Arguments, results or exceptions as a list, with those described together on one line."""
    for (kind, text), group in groupby(elements, attrgetter("annotation", "description")):
        names = ", ".join(filter(None, (getattr(element, "name", "") for element in group)))
        head = [f"**`{names}`**"] * bool(names) + [f"*{prose(str(kind))}*"] * bool(kind)
        description = prose(text).replace("\n", "\n  ")
        yield f"- {' : '.join(head)}" + (f"\\\n  {description}" if description else "")


def sections(doc: str) -> Iterator[str]:
    """The parts of a numpydoc docstring."""
    for section in griffe.Docstring(doc).parse("numpy", warnings=False):
        kind = section.kind.value
        if kind == "text":
            yield prose(section.value)
            continue
        yield f"[{section.title or kind.capitalize()}]{{.api-heading}}"
        if kind == "examples":
            for part, text in section.value:
                yield prose(text) if part.value == "text" else code(text, "pycon", "example")
        elif isinstance(section.value, list):
            yield "::: {.api-list}\n" + "\n".join(items(section.value)) + "\n:::"
        else:
            yield prose(section.value.description)


def described(entry: Entry) -> Iterator[str]:
    """The heading, signature and docstring of one name."""
    yield f"{'####' if entry.owner else '###'} {prose(entry.name)} {{#{entry.anchor}}}"
    yield code(signature(entry), "python", "signature")
    yield from sections(entry.doc)
    if entry.owner and entry.has_example and ">>> " not in entry.doc:
        yield f"Used in the example for [`{entry.owner.name}`](#{entry.owner.anchor})."


def contents(module: Any) -> str:
    """A table of a module's names, each with the first paragraph of its docstring."""
    rows = ["| Name | What it is |", "|---|---|"]
    for entry in entries(module):
        if entry.owner is None:
            summary = " ".join(prose(entry.doc).split("\n\n")[0].split()).replace("|", r"\|")
            rows.append(f"| [`{entry.name.rpartition('.')[2]}`](#{entry.anchor}) | {summary} |")
    return "\n".join(rows)


def reference(pictures: Mapping[str, str]) -> str:
    """The whole reference. `pictures` holds the Markdown that follows some names' examples."""
    blocks = []
    for title, module in PARTS.items():
        blocks += [f"## {title}", contents(module)]
        for entry in entries(module):
            blocks += [*described(entry), pictures.get(entry.name, "")]
    return "\n\n".join(blocks)


def links() -> dict[str, str]:
    """Where each name leads when it stands in backticks on any page."""
    return {
        prefix + entry.name: f"/{PAGE}#{entry.anchor}"
        for entry in entries()
        for prefix in ("", "mpnb.")
    }
