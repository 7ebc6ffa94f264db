"""Recognising a file that has genes but no network: an experiment's results, or a plain list."""

import re
import shlex
from contextlib import suppress
from dataclasses import dataclass

import pyarrow as pa

from ..errors import FabricmapError
from ..network.contrasts import Contrast, column_role, recognise_contrasts
from ..readers.base import ReadOptions
from ..readers.detect import is_network, refuse_other_files
from ..readers.node_lists import extract_names, read_list
from ..readers.streams.source import Source
from ..readers.tables.column_names import end_columns, kind_of_node
from ..readers.tables.table import Table, open_table
from ..reports import ReaderNotes
from ..text.interfaces import by_interface
from ..text.messages import examples
from ..text.species import SpeciesGuess, guess_species
from ..text.type_inference import is_missing
from .catalogue import string_network_name
from .species_lookup import name_columns

_FEWEST_IN_A_LINE = 4
"""Up to three names on one line may be an edge and its relation."""
_MAX_COLUMNS = 30


@dataclass(frozen=True)
class GeneFile:
    """What a file of genes is, as far as its first rows show."""

    is_list: bool
    title: str
    """A phrase such as ``the results of DESeq2``."""
    species: SpeciesGuess | None

    def refusal(self, file: str) -> FabricmapError:
        """Return the error for a user who gave this file as a network, with the commands that they need instead."""
        species = self.species.species.name if self.species else "SPECIES"
        quoted, name = shlex.quote(file), string_network_name(species) if self.species else "NETWORK"
        use = "cohesion" if self.is_list else "attach"
        cure = by_interface(
            python=f"Fetch a network for these genes with compute.get(store, 'string', species={species!r}), or take"
            f" one of yours. Then use compute.{use}(store, {name!r}, {'nodes=' * self.is_list}{file!r}).",
            terminal=f"To see these genes on a map, run:\n  fabricmap serve {quoted}\n"
            "Or without the page, where a network of your own spares you the first command:\n"
            f"  fabricmap get string --species {shlex.quote(species)}\n"
            f"  fabricmap {use} {name} {'--nodes ' * self.is_list}{quoted}\n"
            "If it is an edge list after all, use --format edges.",
            page="Read it as “List of genes”." if self.is_list else "Read it as “Table of nodes or links”.",
        )
        return FabricmapError(f"this is {self.title}, not a network", file=file, cure=cure)


def recognise_genes(source: Source) -> GeneFile | None:
    """Return what a file is, if it is a table of results or a list of names, and so cannot be a network."""
    with suppress(FabricmapError):
        refuse_other_files(source)
        if is_network(source):
            return None
        table = open_table(source, ReadOptions(), ReaderNotes())
        if not table.sample and not table.has_header:
            return None
        if (contrast := contrast_in(table)) and len(contrast.columns) > 1 and not _has_two_ends(table):
            return GeneFile(False, results_title(contrast), guess_species(*name_columns(source, table)))
        is_one_line = len(table.sample) + table.has_header == 1
        if is_one_line or table.width - table.is_index(0) == 1:
            columns = name_columns(source, table)
            species = guess_species(*columns)
            if table.width == 1 or not is_one_line or (species and len(columns[0]) >= _FEWEST_IN_A_LINE):
                return GeneFile(True, "a list of genes" if species else "a list of names", species)
    return None


def contrast_in(table: Table) -> Contrast | None:
    """Return the first contrast that a table's headings announce, whatever its cells hold."""
    return next(iter(recognise_contrasts(dict.fromkeys(table.headings, pa.float64()))), None)


def results_title(contrast: Contrast) -> str:
    return f"a table of results from {contrast.tool}" if contrast.tool else "a table of results"


def check_effects(table: Table) -> None:
    """Refuse a table of results whose effects are text, since they could neither colour a map nor be tested."""
    effects = [index for index, heading in enumerate(table.headings) if (column_role(heading) or [""])[0] == "effect"]
    if effects and not any(map(table.is_numeric, effects)):
        heading = table.headings[effects[0]]
        if cells := [cell for cell in dict.fromkeys(table.values(effects[0])) if not is_missing(cell)]:
            cause = f"the column {heading} holds text, such as {examples(cells, 3)}"
            raise FabricmapError(cause, file=table.file, cure="Give the fold changes as numbers, or rename the column.")


def listed_names(source: Source) -> list[str]:
    """Return the entries of a list as far as they can be told apart without a network. Refuse prose, or no entry."""
    names, _ = extract_names(read_list(source)(()), ())
    if not names:
        raise FabricmapError("the list is empty", file=source.name, cure="Give one gene on each line.")
    phrases = [name for name in names if " " in name and not re.search(r"\d|[A-Z]{2}", name)]
    if len(phrases) * 2 > len(names):
        cause = f"this is text, not a list of genes: {examples(phrases, 2)}"
        raise FabricmapError(cause, file=source.name, cure="Give one symbol or identifier on each line, such as TP53.")
    return [word for name in names for word in name.split()]


def _has_two_ends(table: Table) -> bool:
    """Return whether the rows are about pairs, as those of a differential network are."""
    texts = [index for index in range(min(table.width, _MAX_COLUMNS)) if not table.is_numeric(index)]
    if end_columns(table.headings) or len({kind_of_node(table.headings[index]) for index in texts} - {None}) > 1:
        return True
    if len(texts) < 2:
        return False
    pairs = [pair for row in table.sample if not any(map(is_missing, pair := (row[texts[0]], row[texts[1]])))]
    # An identifier stands beside its own symbol, but the end of an edge turns up at the other end of another.
    unlike = [(one, other) for one, other in pairs if not one.startswith(other)]
    return len(unlike) * 2 > len(pairs) and bool({one for one, _ in unlike} & {other for _, other in unlike})
