"""What a format of annotations is given, and what it yields."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa

from ..base import ReadOptions
from ..streams.source import Source
from .ontology import Ontology


@dataclass(frozen=True)
class AnnotationOptions:
    """What the user said about a file, and what helps to work out the rest."""

    words: set[str]
    """All that the network's nodes are called, ``folded``."""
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
    """Empty for a gene that the file lists without a term."""
    symbol: pa.Array | None = None
    database: pa.Array | None = None
    """Whose identifier ``gene`` is."""
    synonyms: pa.Array | None = None
    """Joined by ``|``."""
    taxon: pa.Array | None = None
    qualifier: pa.Array | None = None
    evidence: pa.Array | None = None
    term_name: pa.Array | None = None
    namespace: pa.Array | None = None


def line_blocks(source: Source) -> Iterator[tuple[int, list[str]]]:
    """The lines of a file, some megabytes at a time, each block with the number of its first line."""
    for number, block in source.blocks():
        yield number, block.decode().split("\n")[:-1]
