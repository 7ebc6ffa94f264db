"""Writing values and calls as Python source. A user's text enters a script only through ``literal``."""

import math
from collections.abc import Mapping

import numpy as np

_WIDTH = 116
_INDENT = "    "


class Code(str):
    """Source that is written as it stands, such as the name of a variable. Never make one of a user's text."""


def literal(value: object) -> str:
    """Return the source of a value, on one line."""
    if isinstance(value, Code):
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        source = repr(str(value))
        return source if '"' in value or "'" in value else f'"{source[1:-1]}"'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    if value is None or isinstance(value, bool | int | float):
        return repr(value)
    raise TypeError(f"a {type(value).__name__} cannot be written into a script")


def call(function: str, /, *arguments: object, **keywords: object) -> Code:
    """Return the source of a call, without the keywords that are None. A long one takes several lines."""
    assert all(keyword.isidentifier() for keyword in keywords)
    given = [f"{keyword}={literal(value)}" for keyword, value in keywords.items() if value is not None]
    return Code(_bracketed(f"{function}(", [*map(literal, arguments), *given], ")"))


def assignment(variable: str, value: object) -> str:
    """Return the source that gives a variable a value. A long list takes several lines."""
    if isinstance(value, list):
        return _bracketed(f"{variable} = [", list(map(literal, value)), "]")
    return f"{variable} = {literal(value)}"


def block(heading: str, *statements: str) -> str:
    """Return a compound statement, such as an ``if`` with its body."""
    return "\n".join([f"{heading}:", *map(_indented, statements)])


def _indented(source: str) -> str:
    return _INDENT + source.replace("\n", "\n" + _INDENT)


def _bracketed(opening: str, items: list[str], closing: str) -> str:
    if len(whole := opening + ", ".join(items) + closing) <= _WIDTH:
        return whole
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH - 10:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{item},")
    return "\n".join([opening, *map(_indented, lines), closing])
