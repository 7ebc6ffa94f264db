"""The ways in which one identifier of a gene or a protein is really written, for whole columns at once.

There are two steps. ``plain_ids`` takes off what says nothing about which molecule is meant, such as a version.
``id_stems`` also takes off what narrows it down, which is an isoform or a taxon. Two texts that both have such a
qualifier must agree in it, so a stem is only ever compared with a plain id, and never with another stem.
"""

import pyarrow as pa

from ..arrays import Bools, pc, to_numpy
from .normalise import canonical

_ACCESSION = r"(?:[OPQ][0-9][A-Z0-9]{3}[0-9]|[A-NR-Z][0-9](?:[A-Z][A-Z0-9]{2}[0-9]){1,2})"
"""UniProt's."""

_DECORATIONS = (
    r"^(?:sp|tr)\|([^|]+)(?:\|.*)?$",
    # Before letters a database's name is redundant. Before a number it is all that tells RGD:2064 from Entrez 2064.
    r"^(?i:uniprot(?:kb)?|ensembl|refseq|string(?:db)?):(.*[A-Za-z].*)$",
    r"^(?i:entrez(?: ?gene(?:/locuslink)?)?|ncbi_?gene|geneid):(\d+)$",
    r"^((?:\d+\.)?ENS[A-Z]+\d+|[NXYWA][MRP]_\d+)\.\d+(?:_\d+)?$",
    r"^(\d+)\.0+$",
)
"""In turn: a FASTA header, two kinds of database prefix, the version in Ensembl and RefSeq, and a number as a float."""

_QUALIFIERS = (
    r"^\d+\.([A-Za-z].*)$",
    rf"^({_ACCESSION})-(?:\d+|PRO_\d+)$",
    r"^((?i:AT[1-5CM]G)\d{5})\.\d+$",
)
"""In turn: STRING's taxon, UniProt's isoform or chain, and Arabidopsis's splice variant."""

_GROUP_SEPARATOR = r"\s*(?:;|///)\s*"
_PROTEIN = rf"(?:{_ACCESSION}(?:-\d+)?|ENS[A-Z]+\d+(?:\.\d+)?)"
_LOOSE_GROUP = rf"^{_PROTEIN}(?:[,| ]+{_PROTEIN})+$"
"""Commas, bars and spaces occur inside names, so they part a group only if every member is plainly an accession."""


def are_bare_numbers(texts: pa.Array) -> Bools:
    """Return which texts are whole numbers, perhaps written as floats, with nothing to tell their database."""
    return to_numpy(pc.fill_null(pc.match_substring_regex(texts, r"^[0-9]{1,18}(?:\.0+)?$"), False))


def plain_ids(texts: pa.Array) -> pa.Array:
    """Return each text without a version, a database's prefix, a FASTA header's other fields or a final ``.0``."""
    return _stripped(_tidied(texts), _DECORATIONS, "[.:|]")


def id_stems(plain: pa.Array) -> pa.Array:
    """Return each of some ``plain_ids`` without a taxon in front or an isoform behind."""
    return _stripped(plain, _QUALIFIERS, "[.-]")


def group_members(texts: pa.Array) -> pa.Array:
    """Return the list of members of each protein group, such as ``P04637;P02340``. Other texts give null."""
    is_loose = pc.match_substring_regex(texts, _LOOSE_GROUP)
    if pc.any(is_loose).as_py():
        texts = pc.if_else(is_loose, pc.replace_substring_regex(texts, "[,| ]+", ";"), texts)
    is_group = pc.match_substring_regex(texts, ";|///")
    return pc.split_pattern_regex(pc.if_else(is_group, texts, None), _GROUP_SEPARATOR)


def patterns_for_javascript() -> dict[str, list[tuple[str, str]]]:
    """Return the patterns of both steps, each with its flags. Not every browser takes a flag for a part of one."""
    steps = {"decorations": _DECORATIONS, "qualifiers": _QUALIFIERS}
    return {
        step: [(pattern.replace("(?i:", "(?:"), "i" if "(?i:" in pattern else "") for pattern in patterns]
        for step, patterns in steps.items()
    }


def _tidied(texts: pa.Array) -> pa.Array:
    """Return the texts in one Unicode form, and without spaces around them."""
    foreign = pc.fill_null(pc.invert(pc.string_is_ascii(texts)), False)
    normalised = pa.array(map(canonical, texts.filter(foreign).to_pylist()), texts.type)
    return pc.utf8_trim_whitespace(pc.replace_with_mask(texts, foreign, normalised))


def _stripped(texts: pa.Array, patterns: tuple[str, ...], needed: str) -> pa.Array:
    """Keep the group of each pattern in turn. Only texts with one of the ``needed`` signs can match any."""
    may_match = pc.fill_null(pc.match_substring_regex(texts, needed), False)
    if not to_numpy(may_match).any():
        return texts
    changed = texts.filter(may_match)
    for pattern in patterns:
        changed = pc.replace_substring_regex(changed, pattern, r"\1")
    return pc.replace_with_mask(texts, may_match, changed)
