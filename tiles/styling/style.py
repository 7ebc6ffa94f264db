"""The style options that say how a layout is drawn. A style is also the query string of its tiles."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, TypedDict
from urllib.parse import quote, unquote

from ...store.errors import FabricmapError

MOST_CLASSES = 100
"""The most classes that a style can name. Each costs a search of all annotations."""


class StyleOptions(TypedDict, total=False):
    """The keywords by which a caller of ``render``, ``prerender`` or ``publish`` sets a style.

    The first text beside a keyword holds for the command line too. Any further text is for Python's docstrings alone.
    """

    shadows: Annotated[
        bool, "Show a fabric's shadow links.", "Each link is then drawn a second time, in the zone of its lower end."
    ]
    shading: Annotated[bool, "Shade a fabric's zones in two alternating colours."]
    colour: Annotated[
        str,
        "Colour nodes by an attribute, or by cluster, component, class, trust, degree or none. The prefix log:, linear:"
        " or categories: chooses the scale, and subset: fits it to the nodes that are drawn.",
        "The full form is ``[SCALE:][LOW..HIGH:|subset:]SOURCE``, where ``LOW..HIGH:`` fixes the ends of the scale."
        " Write ``attribute:NAME`` for an attribute that is named like one of those words."
        " The default suits the layout.",
    ]
    size: Annotated[
        str,
        "Size the nodes of a node-link layout by an attribute, or by degree, class or none.",
        "It takes the same prefixes as ``colour``.",
    ]
    shape: Annotated[
        str,
        "Shape the nodes of a node-link layout by the categories of an attribute, or by cluster or class.",
        "The prefix ``subset:`` gives the shapes to the commonest categories among the nodes that are drawn.",
    ]
    edge_colour: Annotated[
        str,
        "Colour edges by an attribute, or by weight, relation, cluster or class.",
        "It takes the same prefixes as ``colour``.",
    ]
    classes: Annotated[
        str | Iterable[str] | Mapping[str, str | None],
        "Colour nodes by these terms. On a node-link layout, a node that has several is drawn as a pie.",
        "Give a list of terms, a mapping from term to ``#rrggbb``, or a text such as ``GO:0006412=e41a1c,GO:0006397``.",
    ]
    similar: Annotated[bool, "Draw lines from each component of a FragViz layout to the two most similar ones."]
    density: Annotated[
        str,
        "Shade by the number of marks in a pixel, on a linear, log or equalised scale.",
        "The scale is fitted once for each zoom level. By default, crowded marks are drawn fainter instead.",
    ]
    colour_map: Annotated[
        str,
        "Use this colour map of Matplotlib's, such as viridis or RdBu_r, for the numbers that colour the nodes, or else"
        " for those that colour the edges, or else for the density.",
    ]
    per_pixel: Annotated[
        str,
        "Where marks that are coloured by numbers share a pixel, show their mean or their extreme.",
        "With ``extreme``, a few strong hits show among any number of nodes. By default, their colours are mixed.",
    ]


STYLE_HELP: dict[str, tuple[str, ...]] = {
    keyword: annotation.__metadata__ for keyword, annotation in StyleOptions.__annotations__.items()
}
"""The texts that explain each keyword of ``StyleOptions``."""


def documents_style[F: Callable[..., Any]](function: F) -> F:
    """Append each keyword of ``StyleOptions`` to the ``Parameters`` section of a function's NumPy-style docstring."""
    if function.__doc__:  # ``python -OO`` strips docstrings.
        docstring = inspect.cleandoc(function.__doc__)
        section = re.search(r"^Parameters\n-+\n.*?(?=\n\n\w[\w ]*\n-+\n|\Z)", docstring, re.MULTILINE | re.DOTALL)
        assert section, f"{function.__name__} has no Parameters section"
        entries = "".join(
            f"\n{keyword}\n" + textwrap.indent(textwrap.fill(" ".join(texts), 112, break_on_hyphens=False), "    ")
            for keyword, texts in STYLE_HELP.items()
        )
        function.__doc__ = docstring[: section.end()] + entries + docstring[section.end() :]
    return function


@dataclass(frozen=True, kw_only=True)
class Style:
    """The ``StyleOptions``, together with everything else that decides a tile's pixels."""

    shadows: bool = False
    shading: bool = False
    colour: str = ""
    size: str = ""
    shape: str = ""
    edge_colour: str = ""
    classes: str = ""
    similar: bool = False
    density: str = ""
    colour_map: str = ""
    per_pixel: str = ""
    labels: bool = True
    selection: str = ""
    """The token of a selection to highlight. Everything else is dimmed."""
    subset: str = ""
    """The token of a selection to show alone. Everything else is left out."""
    arrangement: str = ""
    """The token of an arrangement, which a node-link map shows in place of its layout's positions."""

    @classmethod
    def of(cls, options: StyleOptions, *, labels: bool) -> Style:
        """Make a style from a public function's keywords. An unknown keyword raises ``TypeError``."""
        if unknown := sorted(options.keys() - StyleOptions.__optional_keys__):
            known = ", ".join(StyleOptions.__annotations__)
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}; those of a style are {known}")
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if not isinstance(classes := given.get("classes", ""), str):
            given["classes"] = pack_classes(classes if isinstance(classes, Mapping) else dict.fromkeys(classes))
        return cls(**given, labels=labels)

    @property
    def shows_data(self) -> bool:
        """Whether the colours mean something that was chosen, and so need their legend."""
        return self.colour not in ("", "none") or any((self.edge_colour, self.classes, self.density, self.colour_map))

    def for_kind(self, kind: str) -> Style:
        """Return the style without the options that apply only to the other kind of layout."""
        if kind == "fabric":
            return replace(self, size="", shape="", similar=False, arrangement="")
        return replace(self, shadows=False, shading=False)

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Style:
        """Read a style from a query string's parameters, ignoring those that name no field."""
        given: dict[str, Any] = {}
        for field in fields(cls):
            if (text := query.get(field.name)) is None:
                continue
            if field.type is bool and text not in ("0", "1"):
                raise FabricmapError(f"{field.name} must be 0 or 1, not {text!r}")
            given[field.name] = text == "1" if field.type is bool else text
        return cls(**given)

    def to_query(self) -> dict[str, str]:
        """Return the fields that differ from their defaults, as the parameters of a query string."""
        values = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }
        return {name: str(int(value)) if isinstance(value, bool) else value for name, value in values.items()}


PLAIN = Style()


def pack_classes(colours: Mapping[str, str | None]) -> str:
    """Write terms or class names as the text of ``Style.classes``.

    Each has a colour as ``#rrggbb``, or None to take one from the palette.
    """
    parts = ([key, colour.lstrip("#")] if colour else [key] for key, colour in colours.items())
    return ",".join("=".join(quote(text, ":") for text in part) for part in parts)


def unpack_classes(text: str) -> dict[str, str | None]:
    """Parse the text of ``Style.classes`` into a mapping from term to ``#rrggbb``, or to None."""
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
