"""The reports that ``ingest``, ``attach``, ``annotate`` and ``get`` return."""

import io
import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

lazy import pyarrow as pa

from .errors import FabricmapError
from .runtime.atomic_write import atomic_write
from .text.formula_escaping import write_csv
from .text.messages import attributions, counted, examples, sizes


class Guess(str):
    """A sentence about what a reader assumed, which also holds the assumption as data.

    ``chosen`` maps each option or column's role that was guessed to its value, as in ``header=True`` or
    ``source="gene1"``. A column is given by its name. The upload form shows these values in its controls.
    """

    chosen: dict[str, object]

    def __new__(cls, sentence: str, **chosen: object) -> Guess:
        guess = super().__new__(cls, sentence)
        guess.chosen = chosen
        return guess


@dataclass(kw_only=True)
class ReaderNotes:
    """The guesses and warnings that a reader adds to a report while it reads a file."""

    guesses: list[str] = field(default_factory=list)
    """What was assumed about the file, each with the option that overrides it."""
    warnings: list[str] = field(default_factory=list)


class Report(ReaderNotes, ABC):
    """The base class of reports. ``str(report)`` gives the text that the command prints."""

    def lines(self) -> list[str]:
        """Return the report as lines of text. They are meant for people, and their wording may change.

        Returns
        -------
        list of str
            A summary, followed by indented lines with the details, the guesses and the warnings.

        Stores
        ------
        Nothing.
        """
        first, *rest = self._summary()
        notes = [*rest, *self.guesses, *(f"Warning: {warning}" for warning in dict.fromkeys(self.warnings))]
        return [first, *(f"  {note}" for note in notes)]

    @abstractmethod
    def _summary(self) -> list[str]: ...

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(kw_only=True)
class AttachmentReport(Report):
    """A report of what a table of node or edge attributes added to a network.

    ``str(report)`` gives the text that the command prints.

    Attributes
    ----------
    file
        The name of the table's file.
    to
        What the table describes: ``nodes`` or ``edges``.
    matched
        The number of nodes or edges that got a row.
    unmatched_rows
        The number of rows that were left out, because they name no node or edge of the network, or none for certain.
    matched_by
        How many nodes were found by each rule, such as ``by name`` or ``by label in another letter case``.
    indirect_matches
        The table's identifier for each node, by name, that it matched only by an alias or in another letter case.
    matches
        An Arrow table of what became of each row: its ``identifier``; the ``outcome``, which is ``matched``,
        ``ambiguous``, ``missed`` or ``left out``; the ``name`` and ``label`` of its node; and a ``detail``, such as the
        rule that matched or the nodes that fit. For HGNC's or NCBI's table of genes it has a row for each node instead.
    attributes
        The names of the attributes that were added.
    guesses
        What was assumed about the file, each with the option that overrides it.
    warnings
        Sentences about anything that looks wrong.
    """

    file: str = ""
    to: str = "nodes"
    matched: int = 0
    unmatched_rows: int = 0
    attributes: list[str] = field(default_factory=list)
    matched_by: dict[str, int] = field(default_factory=dict)
    indirect_matches: dict[str, str] = field(default_factory=dict)
    matches: pa.Table | None = field(default=None, repr=False, compare=False)

    def save_matches(self, file: str | os.PathLike[str]) -> None:
        """Save ``matches`` as CSV, in which no cell is one that a spreadsheet would run as a formula.

        Parameters
        ----------
        file
            The path to write. A file of that name is replaced.

        Stores
        ------
        Nothing in the store.
        """
        if self.matches is None:
            raise FabricmapError("this report has no matches to save")
        text, columns = io.StringIO(), (column.to_pylist() for column in self.matches.columns)
        write_csv(text, self.matches.column_names, zip(*columns, strict=True))
        with atomic_write(Path(file).expanduser()) as stream:
            stream.write(text.getvalue().encode())

    def _summary(self) -> list[str]:
        added = f": {examples(self.attributes, 10)}" if self.attributes else ""
        return [f"Attached {self.file} to {counted(self.matched, self.to.removesuffix('s'))}{added}."]


@dataclass(kw_only=True)
class IngestReport(Report):
    """A report of what was read from a network's file, and stored.

    ``str(report)`` gives the text that the command prints.

    Attributes
    ----------
    network
        The name under which the network was stored.
    format
        The format in which the input was read.
    nodes
        The number of nodes.
    edges
        The number of edges.
    duplicates
        The number of rows that repeated another exactly, and were merged with it.
    skipped
        The number of rows that were left out because their source or target is empty.
    too_weak
        The number of rows that were left out because they are below the minimum weight.
    layouts
        The names of the layouts that were stored with the network.
    attached
        An ``AttachmentReport`` for each table of attributes that was read with the network.
    guesses
        What was assumed about the file, each with the option that overrides it.
    warnings
        Sentences about anything that looks wrong.
    """

    network: str = ""
    format: str = ""
    nodes: int = 0
    edges: int = 0
    duplicates: int = 0
    skipped: int = 0
    too_weak: int = 0
    layouts: list[str] = field(default_factory=list)
    attached: list[AttachmentReport] = field(default_factory=list)

    def lines(self) -> list[str]:
        """Return the report as lines of text. They are meant for people, and their wording may change.

        Returns
        -------
        list of str
            The lines about the network, followed by those about each attached table.

        Stores
        ------
        Nothing.
        """
        return super().lines() + [line for attachment in self.attached for line in attachment.lines()]

    def _summary(self) -> list[str]:
        size, layouts = sizes(self.nodes, self.edges), ", ".join(self.layouts)
        lines = [f"Stored {self.network}: {size}. Format: {self.format}. Layouts: {layouts}."]
        if self.duplicates or self.skipped:
            merged, skipped = counted(self.duplicates, "duplicate"), counted(self.skipped, "row")
            lines.append(f"Merged {merged}, and skipped {skipped} with an empty end.")
        if self.too_weak:
            lines.append(f"Left out {counted(self.too_weak, 'row')} below the minimum weight.")
        return lines


@dataclass(kw_only=True)
class AnnotationReport(Report):
    """A report of how a file of annotations matched a network's nodes.

    ``str(report)`` gives the text that the command prints.

    Attributes
    ----------
    network
        The name of the network.
    source
        The name under which the annotations were stored.
    format
        The format in which the file was read.
    gene_column
        The column that the genes were read from. It is empty for a format without columns, such as GMT.
    nodes
        The number of nodes in the network.
    matched
        The number of nodes that the file knows.
    matched_by
        How many of those were matched by ``name``, by ``label`` and by ``synonym`` or alias. Further keys, such as
        ``name in another form`` and ``label in another letter case``, count those that were not written alike.
    unmatched_nodes
        The names of the nodes that the file does not know.
    annotated
        The number of nodes that got at least one term.
    terms
        The number of terms that some node has, ancestors included.
    direct
        The number of annotations that the file states.
    inherited
        The number of further annotations that follow from the terms' ancestors.
    negated
        The number of rows that were left out because they say ``NOT``.
    filtered
        The number of rows that were left out for their evidence code.
    unknown_terms
        The file's terms that the ontology lacks. They are left out.
    obsolete_terms
        The file's terms that are obsolete and have no successor. They are left out.
    replaced_terms
        The file's terms that were replaced by following ``alt_id`` or ``replaced_by``.
    stale
        The results that were computed from the earlier annotations, such as ``layout golorize``.
    guesses
        What was assumed about the file, each with the option that overrides it.
    warnings
        Sentences about anything that looks wrong.
    """

    network: str = ""
    source: str = ""
    format: str = ""
    gene_column: str = ""
    nodes: int = 0
    matched: int = 0
    matched_by: dict[str, int] = field(default_factory=dict)
    unmatched_nodes: list[str] = field(default_factory=list)
    annotated: int = 0
    terms: int = 0
    direct: int = 0
    inherited: int = 0
    negated: int = 0
    filtered: int = 0
    unknown_terms: list[str] = field(default_factory=list)
    obsolete_terms: list[str] = field(default_factory=list)
    replaced_terms: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)

    def _summary(self) -> list[str]:
        ways = ", ".join(f"{count:,} by {way}" for way, count in self.matched_by.items() if count)
        column = f", with the genes in {self.gene_column}" if self.gene_column else ""
        lines = [
            f"Annotated {self.annotated:,} of the {self.nodes:,} nodes of {self.network}, as the source {self.source}.",
            f"Format: {self.format}. Terms: {self.terms:,}."
            f" Annotations: {self.direct:,} direct, {self.inherited:,} inherited.",
            f"Nodes matched: {self.matched:,} ({ways}){column}.",
        ]
        counts = {
            "Nodes matched, but without a term": self.matched - self.annotated,
            "Rows left out for NOT": self.negated,
            "Rows left out for their evidence": self.filtered,
        }
        lines += [f"{what}: {count:,}." for what, count in counts.items() if count]
        listed = {
            "Nodes not matched": self.unmatched_nodes,
            "Unknown terms left out": self.unknown_terms,
            "Obsolete terms left out": self.obsolete_terms,
            "Terms replaced by their successors": self.replaced_terms,
            "Now stale, and worth computing again": self.stale,
        }
        return lines + [f"{what}: {len(names):,} ({examples(names)})." for what, names in listed.items() if names]


@dataclass(kw_only=True)
class DownloadReport(Report):
    """A report of what was fetched from a public database, and stored.

    ``str(report)`` gives the text that the command prints.

    Attributes
    ----------
    network
        The name of the network that was stored, or added to.
    source
        What was asked for: ``string``, ``ids``, ``go``, ``reactome`` or ``ndex``.
    species
        The name of the species. It is empty for ``ndex``.
    files
        A dictionary for each file that was read, with the columns of the SQL view ``downloads``.
    summary
        Sentences that say what was stored.
    details
        The ``AttachmentReport`` of ``ids``, the ``AnnotationReport`` of ``go`` and ``reactome``, or the
        ``IngestReport`` of ``ndex``. It is None for ``string``.
    guesses
        What was assumed, such as the species.
    warnings
        Sentences about anything that looks wrong.
    """

    network: str = ""
    source: str = ""
    species: str = ""
    files: list[dict[str, Any]] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    details: AttachmentReport | AnnotationReport | IngestReport | None = None

    def _summary(self) -> list[str]:
        citations = "; ".join(dict.fromkeys(row["citation"] for row in self.files))
        return [*self.summary, f"From {'; '.join(attributions(self.files))}.", f"Cite: {citations}."]
