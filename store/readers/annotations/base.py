"""The options that a reader of annotations takes, and the batches that it yields."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...arrays import Bools, Ints, pc, to_numpy
from ...text.identifiers import group_members, id_stems, plain_ids
from ...text.normalise import folded, is_among
from ..base import ReadOptions
from ..streams.source import Source
from .ontology import Ontology


@dataclass(frozen=True)
class AnnotationOptions:
    """The user's options for an annotation file, and the knowledge that helps to guess the rest."""

    words: set[str]
    """The ``word_set`` of every name, label and alias of the network's nodes."""
    ontology: Ontology | None = None
    table: ReadOptions = field(default_factory=ReadOptions)
    gene_column: str | int | None = None
    term_column: str | int | None = None
    separator: str | None = None

    def names_nodes(self, texts: pa.Array) -> Bools:
        """Return which texts may name a node in some spelling. The matching decides whether they do."""
        encoded = pc.dictionary_encode(texts)
        return to_numpy(is_among(id_stems(plain_ids(encoded.dictionary)), self._words).take(encoded.indices))

    def nodes_among(self, cells: Iterable[str]) -> set[str]:
        """Return those of some cells that may name a node."""
        texts = pa.array(cells, pa.string())
        return set(texts.filter(self.names_nodes(texts)).to_pylist())

    def split_genes(self, cells: pa.Array, separator: str) -> tuple[pa.Array, Ints]:
        """Return the genes in the cells, and the cell of each. A cell that names a node is not split at the pattern."""
        is_list = to_numpy(pc.match_substring_regex(cells, separator))
        if not is_list.any():
            return cells, np.arange(len(cells))
        is_list[is_list] = ~self.names_nodes(cells.filter(is_list))
        parted = pc.replace_substring_regex(cells.filter(is_list), separator, "\x1f")
        lists = pc.split_pattern(pc.replace_with_mask(cells, pa.array(is_list), parted), "\x1f")
        return lists.flatten(), to_numpy(pc.list_parent_indices(lists))

    @cached_property
    def _words(self) -> pa.Array:
        return pa.array(self.words, pa.string())


def word_set(texts: pa.Array) -> set[str]:
    """Return what all spellings of each text have in common, and the same for the members of a protein group."""
    columns = (texts, group_members(texts).flatten())
    return {folded(stem) for column in columns for stem in id_stems(plain_ids(column)).to_pylist()}


@dataclass(frozen=True)
class AnnotationBatch:
    """A batch of statements that a gene has a term. All arrays are text of the same length, without nulls."""

    gene: pa.Array
    """The gene, which is empty in a row that only describes a term."""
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
