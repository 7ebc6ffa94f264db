"""Names for the nodes of formats that tie edges to nodes by identifiers of their own."""

import re
from collections import Counter
from collections.abc import Sequence

_COUNTER = re.compile(r"n[0-9]+(?:::n[0-9]+)*")


def only_count(identifiers: Sequence[str]) -> bool:
    """Whether identifiers are 0, 1, 2 or n0, n1, n2, made up by the program that wrote them. Entrez numbers are not."""
    counted = set(map(str, range(len(identifiers) + 1)))
    return counted.issuperset(identifiers) or all(_COUNTER.fullmatch(it) for it in identifiers)


def told_apart(identifiers: Sequence[str], given: Sequence[str | None]) -> list[str]:
    """Nodes that a file keeps apart stay apart: a shared name gets the identifier added, and no name becomes it."""
    uses = Counter(given)
    taken = {name for name in given if name and uses[name] == 1}
    names = []
    for identifier, name in zip(identifiers, given, strict=True):
        if not name or uses[name] > 1:
            name = f"{name} ({identifier})" if name else identifier
            while name in taken:
                name = f"{name} ({identifier})"
            taken.add(name)
        names.append(name)
    return names
