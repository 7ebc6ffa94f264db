"""Wording that the page and the job worker share."""

from collections.abc import Container
from dataclasses import replace
from itertools import count

from ..store.storage.change_report import ChangeReport
from ..store.storage.comparison import headline
from ..store.text.interfaces import Page

PAGE = Page(
    options={
        "classes": "Colour by a term",
        "colour": "Colour by",
        "colour_map": "Colour map",
        "density": "Density",
        "edge_colour": "Colour links by",
        "per_pixel": "Shared pixels",
        "shading": "Shade zones",
        "shape": "Shape by",
        "similar": "Similar components",
        "size": "Size by",
    },
    commands={
        "annotate": "Add data",
        "attach": "Add data",
        "cluster": "Layouts > Compute",
        "get": "Add data",
        "layout": "Layouts > Compute",
    },
)
"""The titles by which errors and reports name the page's controls."""

UNEXPECTED = "something went wrong. The server's log has the details."


def sentence(text: str) -> str:
    """Capitalise a message. Errors start in lower case, because they follow a prefix on the command line."""
    return text[:1].upper() + text[1:]


def change_notice(report: ChangeReport) -> str:
    """Return a report as a passing notice. The question before it has listed what a network holds."""
    deleted, restored = list(map(headline, report.deleted)), list(map(headline, report.restored))
    return " ".join(replace(report, deleted=deleted, restored=restored).lines())


def namespace_title(namespace: str) -> str:
    """Return the name of an ontology's namespace as the page shows it."""
    return namespace.replace("_", " ") or "no namespace"


def free_name(stem: str, taken: Container[str]) -> str:
    """Return the first of ``stem``, ``stem-2``, ``stem-3`` and so on that is not taken."""
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken)
