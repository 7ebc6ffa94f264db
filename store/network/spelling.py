"""Suggesting the nodes that a name which matched nothing may have been meant for."""

import re

import numpy as np

from ..arrays import pc, to_numpy
from .autocomplete import spellings
from .snapshot import NetworkSnapshot

_SHORTEST, _LONGEST = 3, 40
_ACCESSION = re.compile(r"\d{5}")
"""An accession number says nothing about the ones next to it."""


def meant_nodes(snapshot: NetworkSnapshot, name: str, most: int = 3) -> list[tuple[int, str]]:
    """Return the nodes with a label, name or alias one slip away from a name, each with that text, the likeliest first.

    A slip is a character too many, too few or wrong, or two in each other's place. Labels come before other names.
    Then come swaps and stray punctuation, and last another digit, which mostly means another gene of the family.
    Nodes with a higher degree win ties.
    """
    text = name.strip().lower()
    if not _SHORTEST <= len(text) <= _LONGEST or _ACCESSION.search(text):
        return []
    spelled, owner, is_label, lower = snapshot.derived(spellings)
    # A slip leaves either the start or the end of a name as it is.
    half = len(text) // 2
    found = np.union1d(lower.find(text[:half], at_start=True), lower.find(text[half + 1 :], at_end=True))
    found = found[to_numpy(pc.match_substring_regex(lower.texts.take(found), _one_slip(text)))]

    def unlikeliness(index: int) -> tuple[bool, int, int]:
        other = lower.texts[index].as_py()
        is_shuffled = sorted(filter(str.isalnum, other)) == sorted(filter(str.isalnum, text))
        is_sibling = re.sub(r"\d", "0", other) == re.sub(r"\d", "0", text)
        kind = 0 if is_shuffled else 2 if is_sibling else 1
        return not is_label[index], kind, -int(snapshot.graph.degree[owner[index]])

    best: dict[int, str] = {}
    for index in sorted(found.tolist(), key=unlikeliness):
        best.setdefault(int(owner[index]), spelled[index].as_py())
    return list(best.items())[:most]


def _one_slip(text: str) -> str:
    """Return a regular expression for the texts that differ from one by a single slip."""
    letters = [f"\\x{{{ord(letter):x}}}" for letter in text]
    forms = []
    for place in range(len(letters) + 1):
        before, after = letters[:place], letters[place:]
        forms += [[*before, ".", *after], [*before, ".?", *after[1:]], [*before, *after[1::-1], *after[2:]]]
    return f"^(?:{'|'.join(map(''.join, forms))})$"
