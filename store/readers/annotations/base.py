"""The options that a reader of annotations takes, and the batches that it yields."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa

from ..base import ReadOptions
from ..streams.source import Source
from .ontology import Ontology


@dataclass(frozen=True)
class AnnotationOptions:
    """The user's options for an annotation file, and the knowledge that helps to guess the rest."""

    words: set[str]
    """Every name, label and alias of the network's nodes, normalised by ``folded``."""
    ontology: Ontology | None = None
    table: ReadOptions = field(default_factory=ReadOptions)
    gene_column: str | int | None = None
    term_column: str | int | None = None
    separator: str | None = None


@dataclass(frozen=True)
class AnnotationBatch:
    """A batch of statements that a gene has a term. All arrays are text of the same length, without nulls."""

    gene: pa.Array
    term: pa.Array
    """The term, which is empty for a gene that the file lists without one."""
    symbol: pa.Array | None = None
    database: pa.Array | None = None
    """The database in which ``gene`` is an identifier."""
    synonyms: pa.Array | None = None
    """The gene's synonyms, joined by ``|``."""
    taxon: pa.Array | None = None
    qualifier: pa.Array | None = None
    evidence: pa.Array | None = None
    term_name: pa.Array | None = None
    namespace: pa.Array | None = None


def line_blocks(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the lines of a file, some megabytes at a time, each block after the number of its first line."""
    for number, block in source.blocks():
        yield number, block.decode().split("\n")[:-1]
