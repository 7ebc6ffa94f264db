"""The terms in a table's cell, which may hold several."""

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
"""Not that of prose, nor that of ``1,4-dioxane``."""


@dataclass
class CellSplitter:
    """Bars and semicolons part terms. A comma may be within one, as in ``transcription, DNA-templated``."""

    separator: str | None
    """As the user gave it."""
    ontology: Ontology | None
    commas_part: bool = False
    """Whether even a comma between words parts two terms."""
    split_cell: str | None = None
    kept_cell: str | None = None
    """Examples for the report: a cell that was split, and one that was kept whole despite a comma."""

    def learn(self, cells: list[str]) -> None:
        """Commas part terms if what stands between them also occurs in other company, and at other places."""
        lists = [[piece.strip() for piece in cell.split(",")] for cell in set(cells)]
        seen = Counter(piece for pieces in lists for piece in set(pieces))
        leading = {pieces[0] for pieces in lists}
        later = [piece for pieces in lists for piece in pieces[1:]]
        self.commas_part = sum(seen[piece] > 1 and piece in leading for piece in later) * 3 > len(later)

    def terms(self, cell: str) -> list[str]:
        cell = canonical(cell)
        if self.separator is not None:
            pieces = [cell] if self.separator in ("none", "") else cell.split(self.separator)
        elif self._knows(cell):
            pieces = [cell]
        else:
            # UniProt writes `nucleus [GO:0005634]; ...`, and DAVID `GO:0005634~nucleus,...`.
            listed = re.split(r"[|;]", cell)
            pieces = GO_ID.findall(cell) or [it for piece in listed for it in self._between_commas(piece.strip())]
            if len(pieces) > 1:
                self.split_cell = self.split_cell or cell
        return [piece.strip() for piece in pieces if not is_missing(piece.strip())]

    def _knows(self, text: str) -> bool:
        return self.ontology is not None and self.ontology.identify(text) is not None

    def _between_commas(self, text: str) -> list[str]:
        if self._knows(text):
            return [text]
        if all(map(_ACCESSION.fullmatch, words := text.replace(",", " ").split())):
            return words
        pieces = [piece.strip() for piece in text.split(",") if piece.strip()]
        if self.commas_part or all(_CODE.fullmatch(it) or self._knows(it) for it in pieces):
            return pieces
        pieces = _TIGHT_COMMA.split(text)
        if any(", " in piece for piece in pieces):
            self.kept_cell = self.kept_cell or text
        return pieces
