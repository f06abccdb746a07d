#!/usr/bin/env python3
"""Writes docs/reference.md from the Python package's docstrings. `./run docs` runs it."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fsmi

PAGE = Path(__file__).resolve().parent.parent / "docs/reference.md"
SECTIONS = {
    "Maps": ["_maps"],
    "The engine": ["_engine", "_results", "_field", "_device"],
    "Exploring": ["_goals", "_explorer", "_reachable"],
    "Settings": ["_settings"],
    "Poses": ["_poses", "_files"],
    "Single beams": ["_beams"],
    "The system and errors": ["_system", "_core"],
}
INTRODUCTION = """# Python reference

<!-- Generated from the docstrings by `./run docs`. -->

This page lists every public name of `fsmi`. [Python](python.md) explains the conventions that they share.
"""


def default_of(parameter: inspect.Parameter) -> str:
    choices = re.fullmatch(r"Literal\[(.*)\]", str(parameter.annotation))
    if choices:
        return "=" + choices[1].replace(", ", "|")
    if parameter.default is parameter.empty:
        return ""
    if isinstance(parameter.default, float):
        return f"={parameter.default:.4g}"
    return "=" + repr(parameter.default).replace("<factory>", f"{parameter.annotation}()")


def signature(name: str, function: Any) -> str:
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.name != "self":
            words.append("**" * (parameter.kind is parameter.VAR_KEYWORD) + parameter.name + default_of(parameter))
    return f"{name}({', '.join(words)})"


def entry(title: str, thing: Any) -> str:
    if not thing.__doc__:
        raise SystemExit(f"{title} has no docstring")
    paragraphs = [" ".join(text.split()).replace("*", r"\*") for text in inspect.cleandoc(thing.__doc__).split("\n\n")]
    return f"`{title}`: {' '.join(paragraphs)}"


def lines_of_class(kind: type) -> Iterator[str]:
    is_plain_data = dataclasses.is_dataclass(kind) or issubclass(kind, tuple)
    is_made_by_users = "__init__" in vars(kind) and "core" not in inspect.signature(kind).parameters
    yield f"\n### {kind.__name__}\n"
    yield entry(signature(kind.__name__, kind) if is_plain_data or is_made_by_users else kind.__name__, kind) + "\n"
    for name, member in vars(kind).items():
        if name.startswith("_") and name != "__call__":
            continue
        if isinstance(member, property):
            yield "- " + entry(f".{name}", member)
        elif isinstance(member, staticmethod):
            yield "- " + entry(signature(f"{kind.__name__}.{name}", member.__func__), member.__func__)
        elif inspect.isfunction(member):
            yield "- " + entry(signature(kind.__name__.lower() if name == "__call__" else f".{name}", member), member)


def page() -> str:
    public = [getattr(fsmi, name) for name in fsmi.__all__ if not name.isupper()]
    lines = [INTRODUCTION]
    for title, modules in SECTIONS.items():
        names = [each for module in modules for each in vars(getattr(fsmi, module)).values()]
        here = [each for each in names if getattr(each, "__module__", "").removeprefix("fsmi.") in modules]
        here = [each for each in dict.fromkeys(here) if each in public]
        public = [each for each in public if each not in here]
        lines.append(f"\n## {title}\n")
        lines += ["- " + entry(signature(each.__name__, each), each) for each in here if inspect.isfunction(each)]
        for kind in filter(inspect.isclass, here):
            lines += ["- " + entry(kind.__name__, kind)] if issubclass(kind, Exception) else []
        for kind in filter(inspect.isclass, here):
            lines += [] if issubclass(kind, Exception) else lines_of_class(kind)
    if public:
        raise SystemExit(f"these are in no section: {public}")
    lines.append(f"\n`FREE_BELOW` is {fsmi.FREE_BELOW}, the occupancy below which a known cell counts as free.")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
