"""Naming the nodes of formats that tie edges to nodes by identifiers of their own."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

_COUNTER = re.compile(r"n[0-9]+(?:::n[0-9]+)*")


def are_counters(identifiers: Sequence[str]) -> bool:
    """Return whether identifiers are counters that a program made up, such as 0, 1, 2 or n0, n1, n2.

    Entrez numbers are not counters.
    """
    counted = set(map(str, range(len(identifiers) + 1)))
    return counted.issuperset(identifiers) or all(_COUNTER.fullmatch(identifier) for identifier in identifiers)


def can_be_aliases(identifiers: Sequence[str], other_names: Iterable[tuple[str, str | None]]) -> bool:
    """Return whether a file's identifiers cannot be mistaken for the names, labels or aliases of other nodes.

    ``other_names`` has each of those after its node's identifier. Where genes go by numbers, the identifier 7 would
    catch the row of gene 7, even if the network lacks that gene.
    """
    known, are_numbers = set(identifiers), any(identifier.isdecimal() for identifier in identifiers)
    return not any(
        name and name != identifier and (name in known or (are_numbers and name.isdecimal()))
        for identifier, name in other_names
    )


def disambiguate_names(identifiers: Sequence[str], given: Sequence[str | None]) -> list[str]:
    """Return a distinct name for each node, so that nodes which a file keeps apart stay apart.

    A shared name gets the node's identifier added in brackets, and a node without a name is named by its identifier.
    """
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
