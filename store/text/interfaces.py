"""Naming an option or a command in the way that the user would give it.

One option is ``--replace`` in the terminal, ``replace=True`` in Python, and a control's title in the page. So an error
or a report never spells one out. It calls ``option_text``, and the interface that the user is working in decides::

    cure = f"Use {option_text('replace', True)} to overwrite it."

The interface is Python unless the command line or the dashboard has said otherwise with ``speaking_to``.
"""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, ClassVar


class Python:
    """Options are keyword arguments, and commands are functions."""

    name: ClassVar[str] = "python"

    def option(self, keyword: str, flag: str, value: Any) -> str:
        return f"{keyword}=" if value is ... else f"{keyword}={value!r}"

    def command(self, name: str) -> str:
        return f"`compute.{name}`"


class Terminal:
    """Options are flags of the ``fabricmap`` command."""

    name: ClassVar[str] = "terminal"

    def option(self, keyword: str, flag: str, value: Any) -> str:
        if value is ... or value is True:
            return f"--{flag}"
        if value is False:
            return f"--no-{flag}"
        if isinstance(value, Mapping):
            return " ".join(f"--{flag} {role}={shlex.quote(str(column or 'none'))}" for role, column in value.items())
        return f"--{flag} {shlex.quote(str(value))}"

    def command(self, name: str) -> str:
        return f"`fabricmap {name}`"


@dataclass(frozen=True)
class Page:
    """Options and commands are controls of the dashboard."""

    name: ClassVar[str] = "page"
    options: Mapping[str, str] = field(default_factory=dict)
    """The titles of controls, by keyword or by a column's role. Any other control is titled after its flag."""
    commands: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    """What menus call some values."""

    def option(self, keyword: str, flag: str, value: Any) -> str:
        if isinstance(value, Mapping):
            return " and ".join(self.option(role, role, column or "none") for role, column in value.items())
        title = self.options.get(keyword) or flag.replace("-", " ").capitalize()
        if value is ... or value is True or (isinstance(value, str) and value.isupper()):
            return f"“{title}”"
        return f"“{title}: {'no' if value is False else self.values.get(str(value), value)}”"

    def command(self, name: str) -> str:
        return f"“{self.commands.get(name, name.capitalize())}”"


Interface = Python | Terminal | Page

_CURRENT: ContextVar[Interface | None] = ContextVar("interface", default=None)


def current_interface() -> Interface:
    """Return the interface that this thread speaks to. Work for another thread or process must take it along."""
    return _CURRENT.get() or Python()


@contextmanager
def speaking_to(interface: Interface) -> Iterator[None]:
    """Spell the messages that are made in this block, on this thread, for an interface."""
    token = _CURRENT.set(interface)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def option_text(keyword: str, value: Any = ..., *, flag: str = "") -> str:
    """Spell an option, with a value if one is given.

    ``flag`` is needed only where it is not the keyword with hyphens, as ``column`` is for ``columns``. A value in
    capitals, such as ``"COLUMN"``, stands for one that the user is to choose.
    """
    return current_interface().option(keyword, flag or keyword.strip("_").replace("_", "-"), value)


def override_hint(keyword: str, value: Any = ..., *, flag: str = "") -> str:
    """Return the bracket after a guess that names the option which overrides it, such as `` (--no-header)``.

    It is empty in the page, where the control stands beside the guess.
    """
    return "" if isinstance(current_interface(), Page) else f" ({option_text(keyword, value, flag=flag)})"


def command_text(name: str) -> str:
    """Spell a command that is also a function of ``fabricmap.compute``."""
    return current_interface().command(name)


def by_interface(*, python: str, terminal: str, page: str) -> str:
    """Choose among three texts, for advice that differs by more than the spelling of an option."""
    return {"python": python, "terminal": terminal, "page": page}[current_interface().name]
