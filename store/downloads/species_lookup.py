"""Finding a species: by its name or taxon, from what a network records, or from the genes in a user's file."""

from difflib import get_close_matches

import pyarrow as pa

from ..errors import FabricmapError
from ..network.network import Network
from ..network.resolver import NodeResolver
from ..readers.base import ReadOptions
from ..readers.node_lists import read_list
from ..readers.streams.source import Location, Source, open_source
from ..readers.tables.table import Table, open_table
from ..reports import ReaderNotes
from ..runtime.progress import Progress, silent
from ..schema.downloads import downloads
from ..text.messages import examples
from ..text.species import MODEL_ORGANISMS, Species, SpeciesGuess, guess_species, model_organism, species_key
from .cache import fetch
from .catalogue import STRING_SPECIES

_MAX_COLUMNS = 30


def find_species(name: str | int, *, progress: Progress = silent) -> Species:
    """Return the species with a common name, a Latin name or a taxon. Only model organisms need no download."""
    if species := model_organism(name):
        return species
    common = f"These have common names: {', '.join(species.name for species in MODEL_ORGANISMS)}."
    if not (wanted := species_key(str(name))):
        raise FabricmapError("no species is named", cure=common)
    try:
        listing = fetch(STRING_SPECIES, progress=progress)
    except FabricmapError as error:
        cause = f"{str(name)!r} is no model organism, and STRING's list of other species could not be fetched"
        raise FabricmapError(cause, cure=f"{common} {error}") from error
    with open_source(listing.file) as source, source.text() as text:
        rows = [cells for line in text if len(cells := line.rstrip("\n").split("\t")) > 3 and cells[0].isdecimal()]
    known = {Species(row[2], row[3], int(row[0])): {species_key(row[index]) for index in (0, 2, 3)} for row in rows}
    found = [species for species, keys in known.items() if wanted in keys]
    if len(found) == 1:
        return model_organism(found[0].taxon) or found[0]
    # A name without its strain is no whole match, and which strain is meant is for the user to say.
    near = found or [species for species in known if wanted in species_key(species.latin) and not wanted.isdecimal()]
    if near:
        listed = "; ".join(f"{species.taxon} ({species.latin})" for species in near[:8]) + "; ..." * (len(near) > 8)
        raise FabricmapError(f"{str(name)!r} names no one species of STRING", cure=f"Give one of these taxa: {listed}")
    close = get_close_matches(str(name), [species.name for species in (*MODEL_ORGANISMS, *known)], 2, 0.75)
    cure = f"Did you mean {' or '.join(close)}?" if close else f"Give a Latin name or an NCBI taxon. {common}"
    raise FabricmapError(f"STRING has no species {examples([str(name)])!r}", cure=cure)


def species_of_network(network: Network) -> SpeciesGuess | None:
    """Return the species for which a network's data were fetched, or else the one that its nodes' names suggest."""
    fetched = [row for row in downloads(network) if row["taxon"] and row["content"] != "annotations"]
    if len({row["taxon"] for row in fetched}) != 1:
        return NodeResolver.of(network).species
    row = fetched[0]
    species = model_organism(row["taxon"]) or Species(row["species"], row["species"], row["taxon"])
    return SpeciesGuess(species, f"it has {row['provider']}'s data for {species.latin}", is_sure=True)


def species_of_file(file: Location) -> SpeciesGuess | None:
    """Guess the species of the genes in a table or a list, from its first rows. Nothing is fetched."""
    with open_source(file) as source:
        return guess_species(*name_columns(source, open_table(source, ReadOptions(), ReaderNotes())))


def name_columns(source: Source, table: Table) -> list[pa.Array]:
    """Return the first cells of each column that could hold the genes of a table or a list."""
    if len(table.sample) > 1:
        columns = [table.values(index) for index in range(min(table.width, _MAX_COLUMNS))]
    else:  # A list may be all on one line.
        columns = [[word for row in read_list(source)(()) for cell in row for word in cell.split()]]
    # A column of classes or chromosomes repeats its few values, and genes do not.
    return [pa.array(cells, pa.string()) for cells in columns if len(set(cells)) * 2 > len(cells)]
