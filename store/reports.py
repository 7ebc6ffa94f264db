"""What the jobs that read a file tell their caller."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from .text.messages import counted, examples, sizes


@dataclass(kw_only=True)
class ReaderNotes:
    """The part of a report that readers write to."""

    guesses: list[str] = field(default_factory=list)
    """What was assumed, each with the option that overrides it."""
    warnings: list[str] = field(default_factory=list)


class Report(ReaderNotes, ABC):
    """``str`` gives it as the command prints it."""

    def lines(self) -> list[str]:
        """The sentences of ``str``. They are for people, and their wording may change."""
        first, *rest = self._summary()
        notes = [*rest, *self.guesses, *(f"Warning: {it}" for it in dict.fromkeys(self.warnings))]
        return [first, *(f"  {it}" for it in notes)]

    @abstractmethod
    def _summary(self) -> list[str]: ...

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(kw_only=True)
class AttachmentReport(Report):
    """What a node or edge table added to a network."""

    file: str = ""
    to: str = "nodes"
    """``nodes`` or ``edges``."""
    matched: int = 0
    """The nodes or edges that got a row."""
    unmatched_rows: int = 0
    """The rows that name none."""
    attributes: list[str] = field(default_factory=list)

    def _summary(self) -> list[str]:
        added = f": {examples(self.attributes, 10)}" if self.attributes else ""
        return [f"Attached {self.file} to {counted(self.matched, self.to.removesuffix('s'))}{added}."]


@dataclass(kw_only=True)
class IngestReport(Report):
    """What an ingest found."""

    network: str = ""
    format: str = ""
    nodes: int = 0
    edges: int = 0
    duplicates: int = 0
    """Rows that repeated another exactly, and were merged."""
    skipped: int = 0
    """Rows with an empty end."""
    too_weak: int = 0
    """Rows below the minimum weight."""
    layouts: list[str] = field(default_factory=list)
    attached: list[AttachmentReport] = field(default_factory=list)

    def lines(self) -> list[str]:
        return super().lines() + [line for it in self.attached for line in it.lines()]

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
    """What ``annotate`` found."""

    network: str = ""
    source: str = ""
    format: str = ""
    nodes: int = 0
    """In the network."""
    matched: int = 0
    """Nodes that the file knows."""
    matched_by: dict[str, int] = field(default_factory=dict)
    """How many of them by ``name``, by ``label`` and by ``synonym``."""
    unmatched_nodes: list[str] = field(default_factory=list)
    """The names of the other nodes."""
    annotated: int = 0
    """Nodes that got a term."""
    terms: int = 0
    """That some node has, ancestors included."""
    direct: int = 0
    inherited: int = 0
    negated: int = 0
    """Rows left out because they say ``NOT``."""
    filtered: int = 0
    """Rows left out for their evidence code."""
    unknown_terms: list[str] = field(default_factory=list)
    """The file's terms that the ontology lacks. They are left out."""
    obsolete_terms: list[str] = field(default_factory=list)
    """The file's terms that are obsolete and have no successor. They are left out."""
    replaced_terms: list[str] = field(default_factory=list)
    """The file's terms that were followed through ``alt_id`` or ``replaced_by``."""
    stale: list[str] = field(default_factory=list)
    """The results that were computed from the earlier annotations, such as ``layout golorize``."""

    def _summary(self) -> list[str]:
        ways = ", ".join(f"{count:,} by {way}" for way, count in self.matched_by.items() if count)
        lines = [
            f"Annotated {self.annotated:,} of the {self.nodes:,} nodes of {self.network}, as the source {self.source}.",
            f"Format: {self.format}. Terms: {self.terms:,}."
            f" Annotations: {self.direct:,} direct, {self.inherited:,} inherited.",
            f"Nodes matched: {self.matched:,} ({ways}).",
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
