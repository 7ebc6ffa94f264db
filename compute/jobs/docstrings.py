"""Filling in the parts of the public functions' docstrings that several of them share, or that are declared elsewhere.

A line such as ``{store, network}`` in a docstring stands for the NumPy-style entries of those parameters.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from functools import WRAPPER_ASSIGNMENTS, update_wrapper
from typing import Any, cast

from ..parameters import Option

SHARED_PARAMETERS = {
    "store": "The store to work in.",
    "network": "The name of a stored network.",
    "replace": "Whether to replace a stored network of that name, with all its results. If not, such a network is an"
    " error.",
    "seed": "The seed of the random numbers, from 0 to 2**32 - 1. The same seed gives the same result.",
    "namespace_weights": "A factor on the weight of each namespace's terms, by namespace. 0 ignores a namespace, and"
    " one that is not listed has the factor 1.",
    "progress": "A function that is called with the current stage, and the share of the work that is done, from 0"
    " to 1.",
    "warn": "A function that is called with each warning, such as one about names that match no node.",
    "header": "Whether a table's first row names its columns. By default, this is guessed.",
    "skip": "The number of lines above a table. By default, this is guessed.",
    "delimiter": "What separates a table's columns: ``tab``, ``comma``, ``semicolon``, ``space``, ``pipe`` or any one"
    " character. By default, this is guessed.",
    "decimal": 'The decimal mark of a table\'s numbers, ``"."`` or ``","``. By default, this is guessed.',
    "sheet": "The sheet to read in a workbook, by its name or its number from 1.",
    "member": "The name of the file to read in a zip archive, or of the network in a Cytoscape session.",
    "encoding": "The text's encoding, such as ``cp1252``. By default, this is guessed.",
    "title": "The name of the network in Cytoscape. By default, Cytoscape's current network is used.",
    "url": "The address of Cytoscape's CyREST interface. By default, it is ``$FABRICMAP_CYTOSCAPE``, or else port 1234"
    " of this machine.",
}

_PLACEHOLDER = re.compile(r"^\{([\w, ]+)\}$", re.MULTILINE)


def documented[F: Callable[..., Any]](options: Iterable[Option] = ()) -> Callable[[F], F]:
    """Return a decorator that fills a docstring's placeholders, from ``SHARED_PARAMETERS`` and declared ``options``."""
    explanations = SHARED_PARAMETERS | {option.name: _explanation(option) for option in options}

    def entries(placeholder: re.Match[str]) -> str:
        return "\n".join(f"{name}\n{_wrapped(explanations[name], '    ')}" for name in placeholder[1].split(", "))

    def fill(function: F) -> F:
        function.__doc__ = _PLACEHOLDER.sub(entries, inspect.getdoc(function) or "")
        return function

    return fill


def methods_section(methods: Mapping[str, tuple[str, list[Option]]]) -> str:
    """Return a docstring's section that lists each method with its summary and its options."""
    entries = []
    for name, (summary, options) in methods.items():
        items = (f"``{option.name}={option.default!r}``: {_explanation(option)}" for option in options)
        entries.append("\n".join([f"``{name}``: {summary}", "", *(_wrapped(item, "- ") for item in items)]))
    return "Methods\n-------\n" + "\n\n".join(entries)


def with_lazy_section[F: Callable[..., Any]](make_section: Callable[[], str]) -> Callable[[F], F]:
    """Return a decorator that appends a section to a docstring, but makes it only when the docstring is read."""
    return lambda function: cast(F, _LazilyDocumented(function, make_section))


class _LazilyDocumented:
    # It stands in for a function, whose own ``__doc__`` cannot be a property.

    def __init__(self, function: Callable[..., Any], make_section: Callable[[], str]) -> None:
        update_wrapper(self, function, [name for name in WRAPPER_ASSIGNMENTS if name != "__doc__"])
        self._function, self._make_section = function, make_section

    @property
    def __doc__(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return f"{inspect.getdoc(self._function)}\n\n{self._make_section()}"

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)

    def __get__(self, instance: object, owner: type | None = None) -> Callable[..., Any]:
        """Bind as a function does. This is also what makes ``help`` show it as one."""
        return self if instance is None else self._function.__get__(instance, owner)

    def __reduce__(self) -> str:
        """Pickle by name, as a function does."""
        return self._function.__qualname__


def _explanation(option: Option) -> str:
    """Reword an option's help, which is written for the command line, for Python, and add the values that it takes."""
    text, _, default = option.help.partition("[default: ")
    text = re.sub(r"--([a-z-]+)", lambda flag: f"``{flag[1].replace('-', '_')}``", text.strip())
    sentences = [text.replace("Repeat it", "Give a list")]
    if option.repeated and "Repeat it" not in text:
        sentences.append("Give one value or a list.")
    if option.file:
        sentences.append("Give a path or an http(s) address.")
    if option.choices:
        sentences.append(f"One of {', '.join(f'``{choice!r}``' for choice in option.choices)}.")
    if option.least is not None:
        sentences.append(
            f"At least {option.least}." if option.most is None else f"From {option.least} to {option.most}."
        )
    elif option.most is not None:
        sentences.append(f"At most {option.most}.")
    if default:
        sentences.append(f"By default, {default.rstrip(']')}.")
    return " ".join(sentences)


def _wrapped(text: str, prefix: str) -> str:
    return textwrap.fill(text, 116, initial_indent=prefix, subsequent_indent=" " * len(prefix), break_on_hyphens=False)
