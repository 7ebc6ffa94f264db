"""Choosing the network on which dropped genes are shown: the open one, another stored one, or one to be fetched."""

from contextlib import AbstractContextManager, suppress
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ...store.downloads.gene_files import check_effects, contrast_in, listed_names, results_title
from ...store.downloads.species_lookup import name_columns, species_of_network
from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.network.resolver import NodeResolver
from ...store.readers.streams.source import Source, open_source
from ...store.readers.tables.table import open_table
from ...store.reports import ReaderNotes
from ...store.store import Store
from ...store.text.messages import counted, examples
from ...store.text.species import SpeciesGuess, guess_species
from .reader_options import read_options

LEAST_SHARE = 0.2
"""A network suits some genes if it has this share of them, or they this share of its nodes. Fewer match by chance."""
_MAX_BATCHES, _MAX_COLUMNS = 4, 4


class DroppedGenes:
    """The genes of an uploaded table or list, before there is a network to match them with."""

    def __init__(self, path: str, kind: str, arguments: dict[str, Any]) -> None:
        """Read the file's first rows, and raise an error if no network could make use of it."""
        self._path, self._arguments, self._names = path, arguments, None
        self.problem = ""
        """Why no network should be fetched for the file. A stored one may suit it, as one of Cytoscape's would."""
        self.summary, columns, table = "", [], None
        if kind == "list":
            with self._open() as source:
                self._names = names = listed_names(source)
            columns = [pa.array(names, pa.string())]
            self.summary = f"A list of {counted(len(set(names)), 'name')}: {examples(names, 5)}"
        else:
            try:
                with self._open() as source:
                    columns = name_columns(source, table := open_table(source, read_options(arguments), ReaderNotes()))
            except FabricmapError as error:
                self.problem = str(error)
        if table is not None:
            check_effects(table)
            contrast = contrast_in(table)
            self.summary = f"This is {results_title(contrast) if contrast else 'a table of values'}, not a network."
            if not table.sample:
                self.problem = str(
                    FabricmapError("the table has no rows", file=table.file, cure="Add one for each gene.")
                )
        self.species: SpeciesGuess | None = guess_species(*columns)

    def _open(self) -> AbstractContextManager[Source]:
        return open_source(self._path, self._arguments.get("encoding"), member=self._arguments.get("member"))

    @cached_property
    def _columns(self) -> list[pa.Array]:
        """The distinct cells of the first columns of text. A small network's genes may lie anywhere in a long table."""
        if self._names is not None:
            return [pa.array(self._names, pa.string()).unique()]
        with suppress(FabricmapError), self._open() as source:
            table = open_table(source, read_options(self._arguments), ReaderNotes())
            texts = [index for index in range(table.width) if index == 0 or not table.is_numeric(index)]
            batches = list(islice(table.batches(), _MAX_BATCHES))
            return [
                pa.chunked_array([batch.text(index) for batch in batches], pa.string()).unique()
                for index in texts[:_MAX_COLUMNS]
            ]
        return []

    def suit(self, network: Network, *, any_case: bool) -> bool:
        """Return whether more of these genes are a network's than chance would explain."""
        resolver = NodeResolver.of(network)
        for column in self._columns:
            found = resolver.resolve(column)
            matched = np.unique(found.node if any_case else found.node[~found.by("case")])
            if len(matched) >= max(LEAST_SHARE * min(len(column), len(resolver.names)), 1):
                return True
        return False


def propose_network(store: Store, shown: str, genes: DroppedGenes) -> str:
    """Return the name of the stored network to show some genes on, or the empty text if one must be fetched.

    The network that is ``shown`` stays, unless the genes are plainly not its own.
    """
    if (theirs := genes.species) is None:
        return shown
    others = sorted((info for info in store.networks() if info.name != shown), key=lambda info: -info.nodes)
    for name in filter(None, [shown, *(info.name for info in others)]):
        network = Network.open(store, name)
        ours = species_of_network(network)
        may_be_same = ours is not None and not theirs.excludes(ours)
        if name != shown:
            suits = may_be_same and genes.suit(network, any_case=False)
        elif ours and ours.species == theirs.species:
            suits = True
        else:
            suits = genes.suit(network, any_case=ours is None or may_be_same)
        if suits:
            return name
    return ""
