"""How a layout is drawn. A style is also the query string of its tiles."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypedDict
from urllib.parse import quote, unquote

from ...store.errors import FabricmapError

MOST_CLASSES = 100
"""In a style. Each costs a search of all annotations."""


class StyleOptions(TypedDict, total=False):
    """The keywords by which a caller of ``render``, ``prerender`` or ``publish`` sets a style."""

    shadows: bool
    """Show each link of a fabric a second time, in the zone of its lower end."""
    shading: bool
    """Tint a fabric's zones alternately."""
    colour: str
    """What the nodes' colours show: an attribute, or a word such as ``cluster``. By default, what suits the layout.

    ``attribute:NAME`` is an attribute whatever its name. ``log:``, ``linear:`` or ``categories:`` before it all
    chooses the scale, and ``LOW..HIGH:`` after that fixes its ends.
    """
    size: str
    """The same for the nodes' sizes, which a fabric does not have."""
    edge_colour: str
    """The same for the edges' colours."""
    classes: str | Iterable[str] | Mapping[str, str | None]
    """Terms to colour by: a list, a mapping to ``#rrggbb``, or a text such as ``GO:0006412=e41a1c,GO:0006397``."""
    similar: bool
    """Draw lines from each component of a FragViz layout to the two most similar."""


@dataclass(frozen=True, kw_only=True)
class Style:
    """The ``StyleOptions``, and what else decides a tile's pixels."""

    shadows: bool = False
    shading: bool = False
    colour: str = ""
    size: str = ""
    edge_colour: str = ""
    classes: str = ""
    similar: bool = False
    labels: bool = True
    selection: str = ""
    """The token of a selection. All else is dimmed."""
    subset: str = ""
    """The token of a selection. All else is left out."""

    @classmethod
    def of(cls, options: StyleOptions, *, labels: bool) -> "Style":
        if unknown := sorted(options.keys() - StyleOptions.__optional_keys__):
            known = ", ".join(StyleOptions.__annotations__)
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}; those of a style are {known}")
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if not isinstance(classes := given.get("classes", ""), str):
            given["classes"] = pack_classes(classes if isinstance(classes, Mapping) else dict.fromkeys(classes))
        return cls(**given, labels=labels)

    def for_kind(self, kind: str) -> "Style":
        """Without the options that are for the other kind of layout."""
        if kind == "fabric":
            return replace(self, size="", similar=False)
        return replace(self, shadows=False, shading=False)

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "Style":
        """Read the keys that name a field, and leave the others."""
        given: dict[str, Any] = {}
        for field in fields(cls):
            if (text := query.get(field.name)) is None:
                continue
            if field.type is bool and text not in ("0", "1"):
                raise FabricmapError(f"{field.name} must be 0 or 1, not {text!r}")
            given[field.name] = text == "1" if field.type is bool else text
        return cls(**given)

    def to_query(self) -> dict[str, str]:
        """What differs from the default."""
        values = {it.name: getattr(self, it.name) for it in fields(self) if getattr(self, it.name) != it.default}
        return {name: str(int(value)) if isinstance(value, bool) else value for name, value in values.items()}


PLAIN = Style()


def pack_classes(colours: Mapping[str, str | None]) -> str:
    """``Style.classes`` for terms or names of classes, each with a colour as ``#rrggbb``, or None for the palette's."""
    parts = ([key, colour.lstrip("#")] if colour else [key] for key, colour in colours.items())
    return ",".join("=".join(quote(it, ":") for it in part) for part in parts)


def unpack_classes(text: str) -> dict[str, str | None]:
    colours: dict[str, str | None] = {}
    for part in filter(None, text.split(",")):
        key, _, colour = part.partition("=")
        if colour and not re.fullmatch("#?[0-9a-fA-F]{6}", colour):
            raise FabricmapError(
                f"{colour!r} is not a colour", cure="Write classes as in GO:0006412=e41a1c,GO:0006397."
            )
        colours[unquote(key)] = f"#{colour[-6:].lower()}" if colour else None
    if len(colours) > MOST_CLASSES:
        raise FabricmapError(f"at most {MOST_CLASSES} classes can be shown, not {len(colours)}")
    return colours
