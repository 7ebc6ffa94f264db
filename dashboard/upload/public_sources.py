"""The fixed list of public sources in the "Add data" dialog: what each would download, and the job that does so.

A visitor chooses a source, a species or a UUID. The addresses all come from the catalogue.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ... import compute
from ...store.downloads import catalogue
from ...store.downloads.cache import host_of, is_cached
from ...store.downloads.ndex_files import ndex_uuid
from ...store.downloads.species_lookup import species_of_network
from ...store.errors import FabricmapError
from ...store.network.snapshot import NetworkSnapshot
from ...store.runtime.progress import Progress
from ...store.store import Store
from ...store.text.species import Species, model_organism
from ..messages import sentence

NEW_NETWORKS = ("string", "ndex")
"""The sources that give a network. The others add to one."""
OTHER_SPECIES = "other"
"""The entry of a menu of species that opens a field for any other."""
_PRIVACY = "Your genes stay on the machine that runs Fabricmap."


@dataclass
class SpeciesChoice:
    """The state of a menu of the model organisms, and of the field for any other species."""

    chosen: str = ""
    typed: str = ""

    @property
    def name(self) -> str:
        return self.typed.strip()[:200] if self.chosen == OTHER_SPECIES else self.chosen

    def require(self) -> str:
        if not self.name:
            raise FabricmapError("the species is not known", cure="Choose it from the menu, or type its Latin name.")
        return self.name


def own_species(snapshot: NetworkSnapshot) -> str:
    """Return the name of a network's species, if it is a model organism. Pass this to ``NetworkSnapshot.derived``."""
    guess = species_of_network(snapshot.network)
    return guess.species.name if guess and model_organism(guess.species.taxon) else ""


def checked_uuid(text: str) -> str:
    """Return the UUID that a visitor typed. The page takes nothing else, not even an address that holds one."""
    if (uuid := ndex_uuid(text)) != text.strip().lower():
        raise FabricmapError("only a UUID is taken here, not an address", cure=f"Give {uuid}.")
    return uuid


def download_notice(source: str, species: str) -> str:
    """Say what would be fetched, and from where. Nothing is asked of any server."""
    organism = model_organism(species)
    try:
        remotes = _files(source, organism or Species(species, species, 0))
        hosts = " and ".join(dict.fromkeys(host_of(remote) for remote in remotes if not is_cached(remote)))
    except FabricmapError as error:
        return sentence(str(error))
    provider = remotes[0].provider
    of = f" for {organism.latin if organism else species or 'the species'}"
    what = {
        "string": f"the links (score {catalogue.STRING_MIN_WEIGHT} or more), gene names and terms of STRING"
        f" {catalogue.STRING_VERSION}{of}",
        "ids": f"{provider.name}'s table of genes{of}",
        "go": f"the Gene Ontology and its annotations{of}",
        "reactome": f"Reactome's pathways{of}",
        "ndex": "that network",
    }[source]
    if not hosts:
        return f"This uses {what}, from an earlier download. Nothing is fetched."
    return f"This downloads {what} from {hosts}, once. {_PRIVACY}"


def _files(source: str, species: Species) -> list[catalogue.RemoteFile]:
    match source:
        case "string":
            return [catalogue.string_file(species, kind) for kind in ("links", "info", "aliases", "enrichment.terms")]
        case "ids":
            return [catalogue.gene_file(species)]
        case "go":
            return [catalogue.go_file(species), catalogue.GO_ONTOLOGY]
        case "reactome":
            return [catalogue.reactome_file(species)]
    return [catalogue.ndex_file("UUID")]


def fetch_source(
    store: Store, network: str, *, source: str, species: str, uuid: str, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Fetch a source, as a job. ``network`` is the one to add to, or the name for a new one, which NDEx can supply."""
    if source == "string":
        report = compute.get(store, source, species=species, name=network, progress=progress)
    elif source == "ndex":
        report = compute.get(store, source, uuid, name=network or None, progress=progress)
    else:
        report = compute.get(store, source, network, species=species, progress=progress)
    yield {"network": report.network, "notices": [report.summary[0], *report.warnings[:2]]}
