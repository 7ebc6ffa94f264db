"""The reference of public functions and classes, from their signatures and NumPy-style docstrings."""

import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from .markup import code_block, prose, table

MODULES = ("fabricmap.store", "fabricmap.compute", "fabricmap.tiles", "fabricmap.dashboard")

_SECTION_TITLE = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTING_SECTIONS = {"Parameters", "Returns", "Yields", "Raises", "Attributes"}
_LONGEST_SIGNATURE = 80


def python_reference() -> str:
    """Return a section for each public module, with an index and an entry for each of its public names."""
    blocks = []
    for module in map(importlib.import_module, MODULES):
        public = {name: getattr(module, name) for name in sorted(module.__all__)}
        prefix = module.__name__.rpartition(".")[2]
        index = [
            (f"[`{name}`](#{prefix}{name.lower()})", prose(_docstring(value).partition("\n\n")[0]))
            for name, value in public.items()
        ]
        blocks += [f"## {module.__name__}", table(["Name", "Summary"], index)]
        for name, value in public.items():
            blocks += _entry(f"### {prefix}.{name}", name, value)
            for member_name, member in _public_members(value):
                blocks += _entry(f"#### {name}.{member_name}", member_name, member)
    return "\n\n".join(blocks)


def docstring_markdown(docstring: str) -> str:
    """Convert a NumPy-style docstring to Markdown."""
    introduction, *sections = _SECTION_TITLE.split(docstring)
    blocks = list(_paragraphs(introduction))
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        blocks.append(f"**{title}**")
        blocks += _definitions(body) if title in _LISTING_SECTIONS else _paragraphs(body)
    return "\n\n".join(blocks)


def _docstring(value: Any) -> str:
    return inspect.getdoc(value) or ""


def _public_members(value: Any) -> list[tuple[str, Any]]:
    """Return a class's public methods and properties, inherited ones included."""
    if not inspect.isclass(value):
        return []
    members = inspect.getmembers(value, lambda member: inspect.isfunction(member) or isinstance(member, property))
    return [(name, member) for name, member in members if not name.startswith("_")]


def _entry(heading: str, name: str, value: Any) -> list[str]:
    # A class shows a signature only if its docstring tells the user how to make one.
    is_called = inspect.isfunction(value) or "Parameters" in _SECTION_TITLE.findall(_docstring(value))
    signature = [code_block(_signature(name, value), "python")] if is_called and callable(value) else []
    return [heading, *signature, docstring_markdown(_docstring(value))]


def _signature(name: str, function: Any) -> str:
    """Spell a call with its defaults. Annotations are left out, because they name internal types."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        if parameter.default is not parameter.empty and callable(parameter.default):
            words.append(f"{parameter.name}=...")
        elif parameter.name != "self":
            words.append(str(parameter.replace(annotation=parameter.empty)))
    line = f"{name}({', '.join(words)})"
    if len(line) <= _LONGEST_SIGNATURE:
        return line
    wrapped = textwrap.wrap(", ".join(words), _LONGEST_SIGNATURE - 4, break_long_words=False, break_on_hyphens=False)
    return "\n    ".join([f"{name}(", *wrapped]) + "\n)"


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in filter(str.strip, text.strip("\n").split("\n\n")):
        if paragraph.lstrip().startswith(">>>"):
            yield code_block(textwrap.dedent(paragraph), "pycon")
        elif paragraph.startswith("    "):
            yield code_block(textwrap.dedent(paragraph), "python")
        else:
            yield prose(re.sub(r"::$", ":", paragraph))


def _definitions(body: str) -> Iterator[str]:
    """Yield a definition for each name that has an indented explanation below it."""
    for entry in re.split(r"\n(?=\S)", body.strip()):
        name, _, explanation = entry.partition("\n")
        if explanation.strip():
            text = "\n\n".join(_paragraphs(textwrap.dedent(explanation)))
            yield f"`{name.replace('`', '')}`\n:   {textwrap.indent(text, '    ').lstrip()}"
        else:
            yield prose(name)
