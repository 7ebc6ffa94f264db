"""Splitting a table's cell into the terms that it lists."""

import re
from collections import Counter
from dataclasses import dataclass

from ...text.normalise import canonical
from ...text.type_inference import is_missing
from .ontology import Ontology

GO_ID = re.compile(r"\bGO:\d{7}\b")
_CODE = re.compile(r"[^\sa-z]+|[^\s_:]*[_:]\S*|[a-z]+\d+")
_ACCESSION = re.compile(r"[A-Za-z]+[:_]?\d{3,}")
_TIGHT_COMMA = re.compile(r"(?<![\d']),(?! )|,(?![\d ])")
"""A comma that is neither followed by a space, as in prose, nor between digits, as in ``1,4-dioxane``."""


@dataclass
class CellSplitter:
    """Splits cells into terms.

    Bars and semicolons always separate terms. A comma may lie within one, as in ``transcription, DNA-templated``.
    """

    separator: str | None
    """The separator that the user gave, if any."""
    ontology: Ontology | None
    commas_separate: bool = False
    """Whether even a comma between words separates two terms."""
    split_cell: str | None = None
    kept_cell: str | None = None
    """Examples for the report: a cell that was split, and one that was kept whole despite a comma."""

    def learn(self, cells: list[str]) -> None:
        """Decide from a sample of cells whether commas separate terms.

        They do if the items after a comma often occur in other cells too, and also come first in some.
        """
        lists = [[item.strip() for item in cell.split(",")] for cell in set(cells)]
        seen = Counter(item for items in lists for item in set(items))
        leading = {items[0] for items in lists}
        later = [item for items in lists for item in items[1:]]
        self.commas_separate = sum(seen[item] > 1 and item in leading for item in later) * 3 > len(later)

    def terms(self, cell: str) -> list[str]:
        """Return the terms in a cell, without those that stand for a missing value."""
        cell = canonical(cell)
        if self.separator is not None:
            items = [cell] if self.separator in ("none", "") else cell.split(self.separator)
        elif self._knows(cell):
            items = [cell]
        else:
            # UniProt writes `nucleus [GO:0005634]; ...`, and DAVID `GO:0005634~nucleus,...`.
            listed = re.split(r"[|;]", cell)
            items = GO_ID.findall(cell) or [term for item in listed for term in self._split_at_commas(item.strip())]
            if len(items) > 1:
                self.split_cell = self.split_cell or cell
        return [item.strip() for item in items if not is_missing(item.strip())]

    def _knows(self, text: str) -> bool:
        return self.ontology is not None and self.ontology.identify(text) is not None

    def _split_at_commas(self, text: str) -> list[str]:
        if self._knows(text):
            return [text]
        if all(map(_ACCESSION.fullmatch, words := text.replace(",", " ").split())):
            return words
        items = [item.strip() for item in text.split(",") if item.strip()]
        if self.commas_separate or all(_CODE.fullmatch(item) or self._knows(item) for item in items):
            return items
        items = _TIGHT_COMMA.split(text)
        if any(", " in item for item in items):
            self.kept_cell = self.kept_cell or text
        return items
