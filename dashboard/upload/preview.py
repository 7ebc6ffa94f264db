"""What the job that reads an uploaded file tells the dialog about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...store.reports import Guess


@dataclass
class FilePreview:
    """What the dialog shows of one file: its kind, its first rows, what was guessed, and the outcome of reading it."""

    kind: str = ""
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    """The files of an archive, or the networks of a session."""
    attributes: dict[str, list[str]] = field(default_factory=dict)
    """For a file without columns, such as GraphML, the attributes that could have each role."""
    guessed: dict[str, Any] = field(default_factory=dict)
    """The value that was guessed for each option or role, as ``Guess.chosen`` has it."""
    reasons: list[str] = field(default_factory=list)
    """The readers' sentences about those guesses."""
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""

    species: str = ""
    """The species that the genes of a table or a list seem to be from, if it came without a network."""
    evidence: str = ""
    is_sure: bool = False
    proposal: str | None = None
    """The stored network that suits those genes. It is empty if one must be fetched, and None if nobody has looked."""

    measures: list[str] = field(default_factory=list)
    """The columns of a table that could colour the map. This and the rest are known only once it is imported."""
    listed: list[str] = field(default_factory=list)
    """The entries of a list."""
    outcomes: dict[str, int] = field(default_factory=dict)
    """How many rows were matched, ambiguous, missed or left out."""
    matches: str = ""
    """What became of each row, as CSV."""

    @property
    def is_complete(self) -> bool:
        """Whether the reading has ended, with a summary or with an error."""
        return bool(self.summary or self.error)


def chosen_values(sentences: Iterable[str]) -> dict[str, Any]:
    """Return the values that the guesses among some sentences hold. A later guess overrules an earlier one."""
    guesses = [sentence for sentence in sentences if isinstance(sentence, Guess)]
    return {option: value for guess in guesses for option, value in guess.chosen.items()}
