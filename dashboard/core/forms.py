"""Turning a method's declared options into the fields of a form, and a submitted form into arguments."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...compute.parameters import Option
from ...store.errors import FabricmapError
from ..uploaded_files import Uploads

_PREFIX = "option-"
"""The prefix of the fields' names. In the DOM, a field called ``name`` or ``id`` would hide that form property."""


class FormField(NamedTuple):
    """One field of a form, as the template shows it."""

    name: str
    title: str
    kind: str
    """One of file, checkbox, select, lines, number and text."""
    value: Any
    help: str
    placeholder: str
    option: Option


def field_of(option: Option, values: Mapping[str, Any]) -> FormField:
    """Return the form field for an option, filled from ``values`` or with the option's default.

    An option's help is written for the command line, so its flags become titles, and its note of the default becomes
    the placeholder.
    """
    help, _, default = option.help.partition("[default: ")
    help = re.sub(r"--([a-z-]+)", lambda flag: f"“{_title(flag[1])}”", help.strip())
    value = values.get(option.name, option.default)
    if option.file:
        kind = "file"
    elif option.repeated:
        kind, separator = ("lines", "\n") if option.kind is str else ("text", ", ")
        value = separator.join(map(str, value))
        help = re.sub(r" Repeat it[^.]*\.", "", help) + (" One to a line, in order." if option.kind is str else "")
    else:
        kind = "select" if option.choices else {bool: "checkbox", str: "text"}.get(option.kind, "number")
    value = "" if value is None else value
    return FormField(_PREFIX + option.name, _title(option.flag), kind, value, help, default.rstrip("]"), option)


def read_form(options: list[Option], form: Mapping[str, Any], uploads: Uploads | None = None) -> dict[str, Any]:
    """Return the checked arguments of a submitted form.

    An empty field leaves its option at the default. A file must be an upload, and can never be a path.
    """
    arguments = {}
    for option in options:
        value = form.get(_PREFIX + option.name)
        if value is None or not str(value).strip():
            continue
        if option.file:
            if (upload := uploads and uploads.claim(value)) is None:
                raise FabricmapError(f"{option.spelled} must be an uploaded file")
            arguments[option.name] = upload
        elif option.kind is bool:
            arguments[option.name] = option.check(value)
        elif option.repeated:
            texts = str(value).splitlines() if option.kind is str else str(value).replace(",", " ").split()
            arguments[option.name] = option.check([_parsed(option, text) for text in texts if text.strip()])
        else:
            arguments[option.name] = option.check(_parsed(option, str(value)))
    return arguments


def _title(flag: str) -> str:
    return flag.replace("-", " ").capitalize()


def _parsed(option: Option, text: str) -> Any:
    try:
        return option.kind(text.strip())
    except ValueError:
        what = "a whole number" if option.kind is int else "a number"
        raise FabricmapError(f"{option.spelled} must be {what}, not {text!r}") from None
