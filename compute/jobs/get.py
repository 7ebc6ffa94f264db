"""Fetching a network, identifiers or annotations from a public database, and storing them with their provenance."""

import dataclasses
import json
import time
from datetime import date
from typing import Any

from ...store.arrays import contiguous, pc
from ...store.builder.attribute_tables import add_table
from ...store.builder.network_attributes import NetworkAttributes
from ...store.downloads import catalogue, ndex_files, string_files
from ...store.downloads.cache import CachedFile, fetch_all
from ...store.downloads.reactome_files import pathway_table
from ...store.downloads.species_lookup import find_species, species_of_network
from ...store.errors import FabricmapError, cause_of, not_found
from ...store.network.network import Network, Result, as_name, check_name, check_new_network
from ...store.network.staging import staged
from ...store.readers.base import ReadOptions
from ...store.readers.streams.source import FetchedFile
from ...store.reports import AnnotationReport, AttachmentReport, DownloadReport, Guess, IngestReport
from ...store.runtime.permissions import check_change
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.runtime.temp_dirs import TempDir
from ...store.schema import downloads
from ...store.schema.annotations import KIND
from ...store.schema.attributes import attribute_types, ranked_aliases
from ...store.storage.commits import commit
from ...store.store import Store
from ...store.text.interfaces import command_text, option_text, override_hint
from ...store.text.messages import counted, sizes
from ...store.text.species import Species, model_organism
from .annotate import NoGeneMatches, annotate
from .attach import save_details
from .docstrings import documented
from .ingest import ingest

_OPTIONS = {
    "string": {"species", "physical", "min_weight", "name", "replace"},
    "ids": {"species"},
    "go": {"species", "name"},
    "reactome": {"species", "name"},
    "ndex": {"name", "replace"},
}
_GENE_ATTRIBUTES = {"description": ("name", "description"), "gene_type": ("locus_group", "type_of_gene")}
"""The attributes that are kept of a table of genes, each with its heading in HGNC's and in NCBI's."""
_FETCHED = 0.5
"""The share of the job that is done when the files are there."""


@documented()
def get(
    store: Store,
    source: str,
    network: str | None = None,
    *,
    species: str | int | None = None,
    physical: bool = False,
    min_weight: float | None = None,
    name: str | None = None,
    replace: bool = False,
    refresh: bool = False,
    progress: Progress = silent,
) -> DownloadReport:
    """Fetch a network, gene identifiers or annotations from a public database.

    Files are kept in a cache that all your stores share, so a second use works offline. Only whole files are asked for,
    so nothing about your genes leaves the machine. ``$FABRICMAP_MIRROR`` names a server to ask instead of the
    providers, and ``$FABRICMAP_CACHE`` another folder for the cache.

    Parameters
    ----------
    {store}
    source
        ``string`` stores STRING's network of a species, with labels, aliases and terms. ``ndex`` stores a public
        network from NDEx. ``ids`` gives a stored network the symbols and identifiers of HGNC (human) or NCBI Gene.
        ``go`` and ``reactome`` annotate it.
    network
        For ``ids``, ``go`` and ``reactome``, the name of the stored network. For ``ndex``, the network's UUID.
    species
        A common name such as ``human``, a Latin name, or an NCBI taxon. For a stored network it can be left out if the
        nodes' identifiers show it.
    physical
        For ``string``: whether to take only the links between proteins that bind or share a complex.
    min_weight
        For ``string``: the lowest combined score to keep, up to 1000. The default is 700, which STRING calls high
        confidence. A number below 1 is taken to be on the scale of STRING's website, so 0.4 means 400.
    name
        The name to store a new network under, by default the species' or NDEx's own. For ``go`` and ``reactome``, the
        name of the source of annotations, by default that word.
    {replace}
    refresh
        Whether to download the files again, although the cache has them.
    {progress}

    Returns
    -------
    DownloadReport
        What was stored and matched, and the files that it came from.

    Stores
    ------
    What ``ingest``, ``attach`` or ``annotate`` would, in one commit. The SQL view ``downloads`` gets each file's
    provider, version, date, licence and citation.

    Examples
    --------
    >>> print(get(Store(), "string", species="human", min_weight=400))
    >>> get(Store(), "reactome", "human")
    """
    check_change()
    if source not in catalogue.SOURCES:
        raise not_found("public source", source, catalogue.SOURCES)
    given = {"species": species, "physical": physical, "min_weight": min_weight, "name": name, "replace": replace}
    for option, value in given.items():
        if value is not None and value is not False and option not in _OPTIONS[source]:
            raise FabricmapError(f"{source} does not take {option_text(option)}", cure="Leave it out.")
    job = _GetJob(store, refresh, progress, DownloadReport(source=source))
    if source == "string":
        if species is None or network is not None:
            cure = f"Give {option_text('species', 'human')} or another, and perhaps {option_text('name', 'NETWORK')}."
            raise FabricmapError("string makes a new network, and needs only its species", cure=cure)
        cut = job.string_cut(min_weight)
        job.string(find_species(species, progress=step_progress(progress, 0, 0)), physical, cut, name, replace)
    elif network is None:
        needed = "the UUID of a network" if source == "ndex" else "the name of a stored network to add to"
        raise FabricmapError(f"{source} needs {needed}")
    elif source == "ndex":
        job.ndex(ndex_files.ndex_uuid(network), name, replace)
    else:
        stored = Network.open(store, network)
        check_name("source of annotations", name := source if name is None else name)
        organism = job.species_for(stored, species)
        if source == "ids":
            job.identifiers(network, organism)
        else:
            (job.go if source == "go" else job.reactome)(network, organism, name)
    progress("Done", 1.0)
    return job.report


@dataclasses.dataclass(frozen=True)
class _GetJob:
    """One call of ``get``. Each source is prepared in a staging store, so that it is stored whole or not at all."""

    store: Store
    refresh: bool
    progress: Progress
    report: DownloadReport

    def string_cut(self, min_weight: float | None) -> float:
        if min_weight is None:
            return catalogue.STRING_MIN_WEIGHT
        if not 0 <= min_weight <= 1000:
            cure = f"The usual values of {option_text('min_weight')} are 150, 400, 700 and 900."
            raise FabricmapError(f"STRING's scores run from 0 to 1000, so the cut cannot be {min_weight:g}", cure=cure)
        if 0 < min_weight < 1:
            self.report.guesses.append(f"The files' scores run to 1000, so {min_weight:g} means {min_weight * 1000:g}.")
            return round(min_weight * 1000, 6)
        return min_weight

    def species_for(self, stored: Network, given: str | int | None) -> Species:
        """Return the species to fetch for, which must not contradict the network's identifiers."""
        own = species_of_network(stored)
        if given is None:
            if own is None or not own.is_sure:
                cure = f"Give it, as in {option_text('species', own.species.name if own else 'human')}."
                raise FabricmapError(f"the identifiers in {stored.name} do not show its species", cure=cure)
            self.report.guesses.append(f"The species is {own.species.name}: {own.evidence}.")
            return own.species
        species = find_species(given, progress=step_progress(self.progress, 0, 0))
        if own and own.is_sure and own.species.latin.split()[:2] != species.latin.split()[:2]:
            cause = f"the network {stored.name} is {own.species.name}, not {species.name} ({own.evidence})"
            raise FabricmapError(cause, cure=f"Use {option_text('species', own.species.name)}.")
        return species

    def string(self, species: Species, physical: bool, cut: float, name: str | None, replace: bool) -> None:
        if name is None:
            name = as_name(catalogue.string_network_name(species.name) + "-physical" * physical)
        check_new_network(self.store.path, name, replace)
        kinds = {"physical.links": 9} if physical else {"links": 80}
        kinds |= {"info": 2, "aliases": 20, "enrichment.terms": 22}
        links, info, aliases, terms = self._fetch({catalogue.string_file(species, kind): kinds[kind] for kind in kinds})
        with staged(self.store, name, new=True) as stage:
            with TempDir() as folder:
                strong = string_files.strong_links(links.file, cut, folder, self._step(_FETCHED, 0.7))
                read = ingest(stage.store, strong, name=name, format="string", progress=self._step(0.7, 0.8))
            stored = Network.open(stage.store, name)
            details = _details_of(stored)
            string_files.add_names(details, info.file, aliases.file, self._step(0.8, 0.87))
            save_details(stored, details, AttachmentReport())
            start = time.perf_counter()
            tables = string_files.term_tables(details.names, terms.file, self._step(0.87, 0.95))
            self.progress("Writing", 0.95)
            rows = [_row(links, "network", species, min_weight=cut, physical=physical)]
            self._record(stage.store, name, rows + [_row(file, "identifiers", species) for file in (info, aliases)])
            summary = [
                f"Stored {name}: {sizes(read.nodes, read.edges)}, from STRING's {'physical ' * physical}links of"
                f" {species.latin} with a score of at least {cut:g}{override_hint('min_weight')}.",
                f"The nodes have labels, descriptions and {len(details.aliases):,} aliases.",
            ]
            if tables:
                quality = {"annotated": pc.count_distinct(tables["annotations"]["node"]).as_py()}
                quality |= {"terms": len(tables["terms"]), "direct": len(tables["annotations"]), "inherited": 0}
                seconds, parameters = time.perf_counter() - start, {"file": terms.remote.address}
                stored.save([Result(KIND, "string", "table", parameters, seconds, tables, quality)])
                self._record(stage.store, name, [_row(terms, "annotations", species)], "string")
                summary.append(
                    f"Annotated {counted(quality['annotated'], 'node')} with {counted(quality['terms'], 'term')}, as"
                    " the source string. STRING's local network clusters are left out, since they come from its links."
                )
            else:
                self.report.warnings.append("STRING has no terms for these proteins.")
            stage.adopt(replace=replace)
        self.report.network, self.report.species, self.report.summary = name, species.name, summary

    def ndex(self, uuid: str, name: str | None, replace: bool) -> None:
        if name is not None:
            check_new_network(self.store.path, name, replace)
        (cached,) = self._fetch({catalogue.ndex_file(uuid): 1})
        stated = ndex_files.network_attributes(cached.file)
        name = (as_name(stated.get("name", "")) or uuid) if name is None else name
        check_new_network(self.store.path, name, replace)
        row = _row(cached, "network", model_organism(stated.get("organism", "")))
        row["version"], row["licence"] = stated.get("version") or row["version"], stated.get("rights") or row["licence"]
        row["citation"] = "; ".join(filter(None, (stated.get("reference"), row["citation"])))
        with staged(self.store, name, new=True) as stage:
            read = ingest(stage.store, cached.file, name=name, progress=self._step(_FETCHED, 0.95))
            self._record(stage.store, name, [row])
            stage.adopt(replace=replace)
        self._tell(name, None, read)

    def identifiers(self, network: str, species: Species) -> None:
        (cached,) = self._fetch({catalogue.gene_file(species): 1})
        self.progress("Matching genes", _FETCHED)
        with staged(self.store, network, new=False) as stage:
            stored = Network.open(stage.store, network)
            details = _details_of(stored)
            added = add_table(stored.graph(), details, cached.file, ReadOptions(header=True, delimiter="tab"))
            own = attribute_types(stored, "node")  # The user's own columns are never replaced.
            details.node_attributes = {
                attribute: column
                for attribute, headings in _GENE_ATTRIBUTES.items()
                for heading, column in details.node_attributes.items()
                if heading in headings and attribute not in own
            }
            added.attributes = list(details.node_attributes)
            self.progress("Writing", 0.9)
            save_details(stored, details, added)
            self._record(stage.store, network, [_row(cached, "identifiers", species)])
            stage.adopt()
        self._tell(network, species, added)

    def go(self, network: str, species: Species, name: str) -> None:
        ontology, rows = files = self._fetch({catalogue.GO_ONTOLOGY: 3, catalogue.go_file(species): 1})
        self._annotate(network, species, name, files, rows.file, ontology=ontology.file, format="gaf")

    def reactome(self, network: str, species: Species, name: str) -> None:
        files = self._fetch({catalogue.reactome_file(species): 1})
        self.progress("Reading the pathways", _FETCHED)
        columns = {"gene_column": "gene", "term_column": "pathway_id", "separator": "none"}
        with TempDir() as folder:
            table = pathway_table(files[0], species, folder)
            self._annotate(network, species, name, files, table, header=True, delimiter="tab", **columns)

    def _annotate(
        self, network: str, species: Species, name: str, files: list[CachedFile], file: FetchedFile, **options: Any
    ) -> None:
        with staged(self.store, network, new=False) as stage:
            if name in Network.open(stage.store, network).record.results.get(KIND, {}):
                stage.store.remove(network, annotation=name)  # The real store reports the loss, when it happens.
            try:
                added = annotate(stage.store, network, file, name=name, progress=self._step(_FETCHED, 0.95), **options)
            except NoGeneMatches as error:
                cure = f"Check the species. If it is right, first fetch the source ids with {command_text('get')}."
                raise FabricmapError(cause_of(error), file=file.address, cure=cure) from error
            self._record(stage.store, network, [_row(cached, "annotations", species) for cached in files], name)
            stage.adopt()
        added.stale = []
        self._tell(network, species, added)

    def _step(self, start: float, end: float) -> Progress:
        step = step_progress(self.progress, start, end)
        return lambda stage, done: None if stage == "Done" else step(stage, done)

    def _fetch(self, remotes: dict[catalogue.RemoteFile, float]) -> list[CachedFile]:
        files = fetch_all(remotes, refresh=self.refresh, progress=self._step(0, _FETCHED))
        if kept := [cached for cached in files if not cached.is_new]:
            sentence = f"{counted(len(kept), 'file')} came from the cache"
            self.report.guesses.append(f"{sentence}{override_hint('refresh', True)}.")
        return files

    def _record(self, stage: Store, network: str, rows: list[dict[str, Any]], source: str | None = None) -> None:
        """Store the rows of ``downloads`` with the network, or with one of its sources of annotations."""
        stored = Network.open(stage, network)
        if source is None:
            addresses = {row["address"] for row in rows}
            earlier = downloads.download_rows(stored, stored.record.tables.get(downloads.TABLE))
            kept = [row for row in earlier if row["address"] not in addresses]
            stored.save(tables={downloads.TABLE: downloads.download_table(kept + rows)})
        else:
            with commit(stage.path) as change:
                table = {downloads.TABLE: downloads.download_table(rows, of_result=True)}
                files = change.write(table, {"network": network, "source": source})
                change.manifest.networks[network].results[KIND][source].tables.update(files)
        self.report.files += [{"source": source} | row for row in rows]

    def _tell(
        self, network: str, species: Species | None, step: IngestReport | AttachmentReport | AnnotationReport
    ) -> None:
        """Take over the report of the step that did the work, without its guesses at options that ``get`` lacks."""
        step.guesses = [guess for guess in step.guesses if not isinstance(guess, Guess)]
        self.report.warnings += step.warnings
        self.report.network, self.report.species = network, species.name if species else ""
        self.report.summary = [line.strip() for line in dataclasses.replace(step, warnings=[]).lines()]
        self.report.details = step


def _details_of(stored: Network) -> NetworkAttributes:
    nodes = stored.read(stored.record.tables["nodes"], ["name", "label"])
    return NetworkAttributes(contiguous(nodes["name"]), contiguous(nodes["label"]), ranked_aliases(stored))


def _row(cached: CachedFile, content: str, species: Species | None, **parameters: Any) -> dict[str, Any]:
    """Return a file's row in the table ``downloads``."""
    provider = cached.remote.provider
    return {
        "content": content,
        "provider": provider.name,
        "version": cached.version or None,
        "species": species and species.latin,
        "taxon": species and species.taxon,
        "fetched": date.fromisoformat(cached.fetched),
        "licence": provider.licence,
        "citation": provider.citation,
        "address": cached.remote.address,
        "via": cached.via or None,
        "bytes": cached.size,
        "sha256": cached.sha256,
        "parameters": json.dumps(parameters),
    }
