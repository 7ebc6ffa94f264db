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
_COMMA = re.compile(",")
_TIGHT_COMMA = re.compile(r"(?<![\d']),(?! )|,(?![\d ])")
"""A comma that is neither followed by a space, as in prose, nor between digits, as in ``1,4-dioxane``."""
_LOCANT = r"(?:(?:[A-Z][a-z]?|NA)(?:\d?\+|\(\d?\+\)|'+)?|(?i:alpha|beta|gamma|delta|omega|cis|trans)|\d+'*[a-zA-Z]?'*)"
_INNER_COMMAS = re.compile(
    rf"(?<![\w+'])(?:{_LOCANT},){{1,8}}{_LOCANT}(?=-|(?<=\+)| ATPase)|\([^()]{{1,200}}\)|\[[^][]{{1,200}}\]"
)
"""Where a comma lies within a name: in brackets, or in a chemist's prefix such as ``Na,K-`` and ``cis,cis-``."""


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
    commas_are_text: bool = False
    """Whether the table gives a gene's several terms in another way, so that commas separate only accessions."""
    split_cell: str | None = None
    kept_cell: str | None = None
    """Examples for the report: a cell that was split, and one that was kept whole despite a comma."""

    def learn(self, cells: list[str], genes_repeat: bool) -> None:
        """Decide from a sample of cells whether commas separate terms.

        They do if the items after a comma often occur in other cells too, and also come first in some. They do not
        if, failing that, cells have other separators, or ``genes_repeat`` because each term has a row of its own.
        """
        lists = [[item.strip() for item in _comma_items(cell)] for cell in set(cells)]
        seen = Counter(item for items in lists for item in set(items))
        leading = {items[0] for items in lists}
        later = [item for items in lists for item in items[1:]]
        self.commas_separate = sum(seen[item] > 1 and item in leading for item in later) * 3 > len(later)
        self.commas_are_text = genes_repeat or any("|" in cell or ";" in cell for cell in cells)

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
        items = [item.strip() for item in _comma_items(text) if item.strip()]
        if self.commas_separate or all(_CODE.fullmatch(item) or self._knows(item) for item in items):
            kept = items
        else:
            kept = [text] if self.commas_are_text else _comma_items(text, _TIGHT_COMMA)
        if any("," in item for item in kept):
            self.kept_cell = self.kept_cell or text
        return kept


def _comma_items(text: str, comma: re.Pattern[str] = _COMMA) -> list[str]:
    """Split a text at commas, but not at those that lie within a name."""
    if "," not in text:
        return [text]
    masked = _INNER_COMMAS.sub(lambda inner: inner[0].replace(",", "\x1f"), text)
    return [item.replace("\x1f", ",") for item in comma.split(masked)]
