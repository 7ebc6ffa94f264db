"""Turning Reactome's files into a plain table of genes and pathways, in which a pathway's id is its term."""

import codecs
import csv
from collections.abc import Iterator
from pathlib import Path

from ..errors import FabricmapError
from ..readers.streams.source import FetchedFile, open_source
from ..runtime.atomic_write import atomic_write
from ..text.messages import examples
from ..text.species import Species
from .cache import CachedFile
from .catalogue import REACTOME_SETS


def pathway_table(cached: CachedFile, species: Species, folder: Path) -> FetchedFile:
    """Write a species' pathways into ``folder``, with the columns ``gene``, ``pathway_id`` and ``pathway_name``."""
    path = folder / "pathways.tsv"
    with open_source(cached.file) as source, source.text() as text, atomic_write(path) as out:
        lines = ([cell.strip() for cell in line.split("\t")] for line in text)
        rows = _of_sets(lines) if cached.remote is REACTOME_SETS else _of_species(lines, species, source.name)
        writer = csv.writer(codecs.getwriter("utf-8")(out), delimiter="\t", lineterminator="\n")
        writer.writerow(("gene", "pathway_id", "pathway_name"))
        writer.writerows(rows)
    return FetchedFile(path, cached.remote.address)


def _of_sets(lines: Iterator[list[str]]) -> Iterator[tuple[str, str, str]]:
    return ((gene, cells[1], cells[0]) for cells in lines for gene in cells[2:] if gene)


def _of_species(lines: Iterator[list[str]], species: Species, file: str) -> Iterator[tuple[str, str, str]]:
    """Yield one species' rows. Reactome names a species without its strain, and a dog as ``Canis familiaris``."""
    words, seen, is_found = set(species.latin.split()), set[str](), False
    for cells in lines:
        if len(cells) >= 6:
            seen.add(cells[5])
            if cells[5] and words.issuperset(cells[5].split()):
                is_found = True
                yield cells[0], cells[1], cells[3]
    if not is_found:
        cure = f"It has them for {examples(sorted(seen), 20)}."
        raise FabricmapError(f"Reactome has no pathways of {species.latin}", file=file, cure=cure)
