"""The model organisms, and guessing which of them some genes are from by the way their names are written."""

import re
from dataclasses import dataclass

import pyarrow as pa

from ..arrays import pc
from .identifiers import are_bare_numbers, plain_ids
from .messages import examples


@dataclass(frozen=True)
class Species:
    """An organism, with the taxon under which STRING lists it."""

    name: str
    """Its common name, or its Latin one if it is no model organism."""
    latin: str
    taxon: int
    other_names: tuple[str, ...] = ()
    identifiers: str = ""
    """A pattern for the identifiers that only its genes and proteins have."""


MODEL_ORGANISMS = (
    Species("human", "Homo sapiens", 9606, ("hsa",), r"ENS[GTP]\d{11}|HGNC:\d+|\w+_HUMAN"),
    Species("mouse", "Mus musculus", 10090, ("mmu",), r"ENSMUS[GTP]\d{11}|MGI:\d+|\w+_MOUSE"),
    Species("rat", "Rattus norvegicus", 10116, ("rno",), r"ENSRNO[GTP]\d{11}|RGD:\d+|\w+_RAT"),
    Species("zebrafish", "Danio rerio", 7955, ("dre",), r"ENSDAR[GTP]\d{11}|ZDB-GENE-[\d-]+|\w+_DANRE"),
    Species("fly", "Drosophila melanogaster", 7227, ("fruit fly", "dme"), r"FB(?:gn|tr|pp)\d{7}|CG\d{4,5}|\w+_DROME"),
    Species("worm", "Caenorhabditis elegans", 6239, ("nematode", "cel"), r"WBGene\d{8}|\w+_CAEEL"),
    Species(
        "yeast",
        "Saccharomyces cerevisiae",
        4932,
        ("budding yeast", "baker's yeast", "sce", "559292"),
        r"Y[A-P][LR]\d{3}[WC](?:-[A-Z])?|S\d{9}|\w+_YEAST",
    ),
    Species(
        "fission yeast",
        "Schizosaccharomyces pombe",
        284812,
        ("pombe", "spo", "4896"),
        r"SP[ABC][CP]\w+\.\d+c?|\w+_SCHPO",
    ),
    Species("Arabidopsis", "Arabidopsis thaliana", 3702, ("ath",), r"(?i:AT[1-5CM]G)\d{5}(?:\.\d+)?|\w+_ARATH"),
    Species("E. coli", "Escherichia coli", 511145, ("eco", "83333", "562"), r"b\d{4}|(?:ECK|JW)\d{4}|\w+_ECOLI"),
)

_SYMBOL_STYLES = (
    ("as three capitals and a number", r"[A-Z]{3}\d{1,3}[AB]?|Y[A-P][LR]\d{3}[WC].*", 20, "yeast", ()),
    ("as three small letters and a capital", r"[A-Za-z][a-z]{2}[A-Z]|[a-z]{3}", 3, "E. coli", ()),
    ("as small letters, a hyphen and a number", r"[a-z]{3,4}-\d+(?:\.\d+)?|[A-Z]\w+\.\d+", 3, "worm", ()),
    ("in capitals", r"[A-Z][A-Z\d]{1,9}(?:-[A-Z\d]+)?|C\w+orf\d+", 2, "human", ("yeast", "Arabidopsis")),
    (
        "with only the first letter a capital",
        r"[A-Z][a-z]*\d[a-z\d-]*|[A-Z][a-z]{1,5}|\d{7}[A-Z]\d\dRik|mt-[A-Z]\w+",
        2,
        "mouse",
        ("rat", "fly", "yeast", "fission yeast"),
    ),
    (
        "in small letters",
        r"[a-z]+\d[a-z\d.]*|[a-z]{2,6}|(?:si|zgc):.+",
        20,
        "zebrafish",
        tuple(species.name for species in MODEL_ORGANISMS),  # People type any gene in small letters.
    ),
)
"""How symbols are written: the words for it, the pattern, the fewest that tell, the species, and others that fit."""
_OF_ANY_SPECIES = r"ENS[A-Z]+\d{11}(?:\.\d+)?|\d{4,}\.[A-Za-z].*"
_SAMPLE = 3000
_MIN_SHARE_OF_SYMBOLS = 0.75
_MIN_SHARE_OF_IDENTIFIERS = 0.5


@dataclass(frozen=True)
class SpeciesGuess:
    """The species that some genes seem to be from, and why."""

    species: Species
    evidence: str
    """A phrase such as ``40 of 42 are identifiers of mouse, such as ENSMUSG00000059552``."""
    is_sure: bool
    """Whether it rests on identifiers. The style of symbols is only a hint."""
    others: tuple[Species, ...] = ()
    """Other species whose genes are written alike."""

    def excludes(self, other: SpeciesGuess) -> bool:
        """Return whether no species fits both guesses."""
        ours, theirs = ({species.taxon for species in (guess.species, *guess.others)} for guess in (self, other))
        return not ours & theirs


def species_key(name: str) -> str:
    """Return what all spellings of a species' name have in common."""
    return re.sub(r"[\W_]+", "", name.casefold())


def model_organism(name: str | int) -> Species | None:
    """Return the model organism with this common name, Latin name (also as in ``H. sapiens``) or taxon."""
    for species in MODEL_ORGANISMS:
        genus, epithet = species.latin.split()
        names = (species.name, species.latin, genus[0] + epithet, str(species.taxon), *species.other_names)
        if species_key(str(name)) in map(species_key, names):
            return species
    return None


def guess_species(*columns: pa.Array) -> SpeciesGuess | None:
    """Guess the species from some columns of names, or return None if nothing tells.

    Identifiers in any column come before the style of symbols. Entrez's numbers and UniProt's accessions tell nothing.
    """
    samples = [sample for sample in map(_sample, columns) if len(sample)]
    if guess := next(filter(None, map(_by_identifiers, samples)), None):
        return guess
    if any(len(_fitting(sample, _OF_ANY_SPECIES)) * 2 > len(sample) for sample in samples):
        return None  # A pig's symbols look human, but its identifiers show that it is no model organism.
    return next(filter(None, map(_by_symbols, samples)), None)


def species_among(aliases: pa.Array, nodes: int) -> SpeciesGuess | None:
    """Guess the species of a network from its aliases, among which identifiers are mixed with other names."""
    return _by_identifiers(_sample(aliases), _MIN_SHARE_OF_IDENTIFIERS * min(nodes / max(len(aliases), 1), 1))


def _sample(texts: pa.Array) -> pa.Array:
    """Return some distinct texts from all over a column."""
    texts = texts.drop_null()
    return texts[:: (len(texts) // _SAMPLE) | 1].cast(pa.string()).unique()


def _fitting(texts: pa.Array, pattern: str) -> pa.Array:
    return texts.filter(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def _by_identifiers(texts: pa.Array, least_share: float = _MIN_SHARE_OF_IDENTIFIERS) -> SpeciesGuess | None:
    plain = plain_ids(pc.replace_substring_regex(texts, r"^(?:sp|tr)\|\w+\|(\w+).*", r"\1"))
    found = {
        species: _fitting(plain, rf"{species.identifiers}|{species.taxon}\.[A-Za-z].*") for species in MODEL_ORGANISMS
    }
    species = max(found, key=lambda species: len(found[species]))
    count = len(found[species])
    if not count or count < least_share * len(texts) or count < 0.8 * sum(map(len, found.values())):
        return None
    evidence = f"{count:,} of {len(texts):,} are identifiers of {species.name}, such as {_first(found[species])}"
    return SpeciesGuess(species, evidence, is_sure=True)


def _by_symbols(texts: pa.Array) -> SpeciesGuess | None:
    is_code = pc.match_substring_regex(texts, r"^[A-Z]\d[A-Z\d]{3}\d|^[A-Z_]+\d{5}")
    symbols = texts.filter(pc.invert(pc.or_(is_code, pa.array(are_bare_numbers(texts)))))
    if len(symbols) * 3 < len(texts):
        return None
    if len(symbols) >= 5 and len(pc.replace_substring_regex(symbols, r"\d+$", "").unique()) == 1:
        return None  # These are only numbered, as Sample1 and Sample2 are.
    # Words such as "Yes" and "Liver" have the case of symbols, but never a digit.
    has_digits = len(_fitting(symbols, r".*\d.*")) * 5 >= len(symbols)
    for style, pattern, fewest, name, others in _SYMBOL_STYLES:
        found = _fitting(symbols, pattern)
        is_telling = len(_fitting(found, ".*[A-Z]")) * 2 > len(found) if name == "E. coli" else has_digits
        if is_telling and len(found) >= max(fewest, _MIN_SHARE_OF_SYMBOLS * len(symbols)):
            evidence = f"{len(found):,} of {len(symbols):,} are symbols written {style}, such as {_first(found)}"
            by_name = {species.name: species for species in MODEL_ORGANISMS}
            return SpeciesGuess(by_name[name], evidence, False, tuple(by_name[other] for other in others))
    return None


def _first(texts: pa.Array) -> str:
    return examples([texts[0].as_py()])
