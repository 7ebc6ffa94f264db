"""How the names of clusters, classes and other regions are written on a map."""

import textwrap

_LONGEST = 44


def spaced(name: str) -> str:
    """Replace the underscores of a name that is written AS_ONE_WORD, as collections of gene sets do."""
    return name.replace("_", " ") if name.isupper() and " " not in name else name


def short(name: str) -> str:
    """Shorten a long name at a word's end. One in capitals is cut sooner, as capitals are wide."""
    name = spaced(name)
    most = _LONGEST * 4 // 5 if name.isupper() else _LONGEST
    return name if len(name) <= most else "".join(textwrap.wrap(name, most - 1)[:1]).rstrip(",") + "…"
