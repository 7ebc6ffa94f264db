"""Every address that Fabricmap knows, with each provider's licence and citation. The page fetches no other."""

import re
from dataclasses import dataclass

from ..errors import FabricmapError
from ..text.interfaces import command_text
from ..text.species import Species, species_key

STRING_VERSION = "12.0"
STRING_MIN_WEIGHT = 700
"""The default cut, which STRING calls high confidence."""

SOURCES = {
    "string": "A network from STRING, with gene names, identifiers and terms",
    "ids": "Gene symbols and identifiers, from HGNC or NCBI Gene",
    "go": "The Gene Ontology's terms",
    "reactome": "Reactome's pathways",
    "ndex": "A public network from NDEx",
}
"""What can be fetched, each with its title."""


@dataclass(frozen=True)
class Provider:
    """A public database, and the terms on which it is used."""

    name: str
    licence: str
    citation: str


STRING = Provider(
    "STRING", "CC BY 4.0", "Szklarczyk et al. (2023), Nucleic Acids Res. 51:D638, doi:10.1093/nar/gkac1000"
)
GO = Provider(
    "Gene Ontology",
    "CC BY 4.0",
    "Ashburner et al. (2000), Nat. Genet. 25:25, doi:10.1038/75556;"
    " The Gene Ontology Consortium (2023), Genetics 224:iyad031, doi:10.1093/genetics/iyad031",
)
HGNC = Provider("HGNC", "CC0", "Seal et al. (2023), Nucleic Acids Res. 51:D1003, doi:10.1093/nar/gkac888")
NCBI = Provider("NCBI Gene", "public domain", "Brown et al. (2015), Nucleic Acids Res. 43:D36, doi:10.1093/nar/gku1055")
REACTOME = Provider(
    "Reactome", "free, with credit", "Milacic et al. (2024), Nucleic Acids Res. 52:D672, doi:10.1093/nar/gkad1025"
)
NDEX = Provider("NDEx", "not stated", "Pratt et al. (2015), Cell Syst. 1:302, doi:10.1016/j.cels.2015.10.001")


@dataclass(frozen=True)
class RemoteFile:
    """A file that a provider offers."""

    provider: Provider
    title: str
    """What progress reports call it."""
    address: str
    content: str
    """A pattern that the start of its text has, which an error message in its place would not."""
    version: str = ""
    version_pattern: str = ""
    """A pattern whose group is the version that the start of its text states."""

    @property
    def file_name(self) -> str:
        return self.address.rpartition("/")[2] + ".cx2" * (self.provider is NDEX)


_GO_NAMES = {
    "human": "HUMAN-uniprot",
    "mouse": "MOUSE-mod",
    "rat": "RAT-mod",
    "zebrafish": "DANRE-mod",
    "fly": "DROME-mod",
    "worm": "CAEEL-mod",
    "yeast": "YEAST-mod",
    "fission yeast": "SCHPO-mod",
    "Arabidopsis": "ARATH-mod",
    "E. coli": "ECOLI-mod",
}
_GENE_INFO = {
    "mouse": "Mammalia/Mus_musculus",
    "rat": "Mammalia/Rattus_norvegicus",
    "zebrafish": "Non-mammalian_vertebrates/Danio_rerio",
    "fly": "Invertebrates/Drosophila_melanogaster",
    "worm": "Invertebrates/Caenorhabditis_elegans",
    "yeast": "Fungi/Saccharomyces_cerevisiae",
    "Arabidopsis": "Plants/Arabidopsis_thaliana",
    "E. coli": "Archaea_Bacteria/Escherichia_coli_str._K-12_substr._MG1655",
}
_STRING = "https://stringdb-downloads.org/download"
_STRING_HEADERS = {
    "links": r"protein1 protein2 combined_score\n",
    "physical.links": r"protein1 protein2 combined_score\n",
    "info": r"#string_protein_id\tpreferred_name\b",
    "aliases": r"#string_protein_id\talias\tsource\n",
    "enrichment.terms": r"#string_protein_id\tcategory\tterm\tdescription\n",
}
_REACTOME = "https://reactome.org/download/current"

STRING_SPECIES = RemoteFile(
    STRING, "STRING's species", f"{_STRING}/species.v{STRING_VERSION}.txt", r"\A#* ?taxon_id\t", STRING_VERSION
)
GO_ONTOLOGY = RemoteFile(
    GO,
    "the ontology",
    "https://purl.obolibrary.org/obo/go/go-basic.obo",
    r"^\[Term\]",
    version_pattern=r"^data-version: *(?:\S*releases/)?([^\s/]+)",
)
REACTOME_SETS = RemoteFile(REACTOME, "the pathways", f"{_REACTOME}/ReactomePathways.gmt.zip", r"\tR-HSA-\d+\t")
REACTOME_ROWS = RemoteFile(REACTOME, "the pathways", f"{_REACTOME}/NCBI2Reactome_All_Levels.txt", r"\tR-\w+-\d+\t")


def string_file(species: Species, kind: str) -> RemoteFile:
    """Return STRING's file of one kind: links, physical.links, info, aliases or enrichment.terms."""
    name = f"protein.{kind}.v{STRING_VERSION}"
    address = f"{_STRING}/{name}/{species.taxon}.{name}.txt.gz"
    title = "STRING's " + kind.rpartition(".")[2].replace("info", "names")
    return RemoteFile(STRING, title, address, rf"\A{_STRING_HEADERS[kind]}", STRING_VERSION)


def string_network_name(species: str) -> str:
    """Return the name under which a species' network is stored by default, such as ``fission-yeast`` or ``ecoli``."""
    return species_key(species) if "." in species else re.sub(r"\W+", "-", species.lower())


def gene_file(species: Species) -> RemoteFile:
    """Return the table of a species' genes: HGNC's for human, and otherwise NCBI's."""
    if species.name == "human":
        address = "https://storage.googleapis.com/public-download-files/hgnc/tsv/tsv/hgnc_complete_set.txt"
        return RemoteFile(HGNC, "HGNC's genes", address, r"\A.*\bhgnc_id\b")
    if species.name not in _GENE_INFO:
        raise _not_listed("a table of genes", species, ["human", *_GENE_INFO], "its gene_info from NCBI", "attach")
    address = f"https://ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/{_GENE_INFO[species.name]}.gene_info.gz"
    return RemoteFile(NCBI, "NCBI's genes", address, r"\A#?tax_id\tGeneID\t")


def go_file(species: Species) -> RemoteFile:
    """Return the GAF file of a species."""
    if species.name not in _GO_NAMES:
        raise _not_listed("GO annotations", species, list(_GO_NAMES), "its GAF file", "annotate")
    address = f"https://current.geneontology.org/annotations/gaf/{_GO_NAMES[species.name]}.gaf.gz"
    return RemoteFile(
        GO, "the annotations", address, r"^!gaf-version|\tGO:\d{7}\t", version_pattern=r"^!date-generated: *([\d-]+)"
    )


def reactome_file(species: Species) -> RemoteFile:
    """Return the file that has a species' pathways."""
    return REACTOME_SETS if species.name == "human" else REACTOME_ROWS


def ndex_file(uuid: str) -> RemoteFile:
    """Return the CX2 file of a network in NDEx."""
    return RemoteFile(NDEX, "the network", f"https://www.ndexbio.org/v3/networks/{uuid}", r"\A\s*\[\s*\{")


def _not_listed(what: str, species: Species, listed: list[str], file: str, command: str) -> FabricmapError:
    cure = f"There is one for {', '.join(listed)}. Download {file} yourself, and add it with {command_text(command)}."
    return FabricmapError(f"no address is known for {what} of {species.name}", cure=cure)
