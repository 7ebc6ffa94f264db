"""Patterns for the headings that people give to columns, from which a column's role is guessed."""

import re
from collections.abc import Sequence

_NOUN = "(node|gene|protein|vertex|id|name|symbol|label|genesymbol|genename|geneid|nodeid|nodename)?"
_PAIRS = [
    (re.compile(f"{_NOUN}{one}{_NOUN}"), re.compile(f"{_NOUN}{other}{_NOUN}"))
    for one, other in (
        ("source", "target"),
        ("from", "to"),
        ("(src|source)", "(dst|dest|destination|tgt|trg)"),
        ("(regulator|regulatory|tf|transcriptionfactor|mirna|drug|compound)", "(target|regulated)"),
        ("bait", "(prey|hit)"),
        ("ligand", "receptor"),
        ("(kinase|enzyme)", "substrate"),
        ("(pre|presynaptic)", "(post|postsynaptic)"),
        ("parent", "child"),
        ("subject", "object"),
        ("head", "tail"),
        ("query", "(array|subject|hit)"),
    )
]
_NUMBERED = (("1", "2"), ("a", "b"), ("x", "y"), ("i", "j"))
_NODE_WORDS = re.compile(
    "node|gene|prot|vertex|interactor|participant|partner|symbol|name|id|neuron|drug|var|orf|entrez|ensembl|otu|tax|species"
    "|metabolite|feature|item|entity|locus|cell"
)


def _rules(*patterns: str) -> tuple[re.Pattern[str], ...]:
    """Compile patterns that match normalised headings. The most telling pattern comes first."""
    return tuple(map(re.compile, patterns))


WEIGHT = _rules(
    "(edge)?weights?",
    "combinedscore",
    "(confidence|interaction)?score|confidence|strength|(pearson|spearman)?(correlation|corr?)|pcc|rho|r|similarity",
    "w|value|count|nbr",
)
RELATION = _rules(
    "relation", "(shared)?interaction|relation(ship)?(type)?|(interaction|edge|link)type|predicate", "type|kind"
)
DIRECTED = _rules("(is)?directed", "direction|directionality|type")
NAME = _rules(
    "name|id|sharedname|nodename|nodeid|node|stringproteinid|displayname",
    f"{_NOUN[:-1]}|key|identifier|orf|locus(tag)?|systematicname",
)
LABEL = _rules(
    "(node)?label",
    "(display|preferred|common|standard|alt)name|common",
    "(official)?(hugo|hgnc|gene)?symbol|genename|canonicalname",
    "name",
)
ALIASES = _rules("(gene)?(alias(es)?|synonyms?)|sourcedbid")
NOT_WEIGHT = re.compile(r"(adj)?[pqe](val(ue)?|adj)?|fdr|.*(id|year|date|time|timestamp|index|pubmed|distance|key)s?")
NOT_RELATION = re.compile("note|comment|remark|description|reference|pubmed|pmid|author|date|status|url")
EDGE_KEY = re.compile("(edge|interaction|link)?(id|no|nr|number|key)|suid")
INDEX = re.compile(r"(unnamed\d+|index|x|1|row|rownames?)?")

_OTHER_WORDS = re.compile(
    "genes|nodes|proteins|description|annotation|terms?|go(id|term)?|ontology|pathway|cluster|module|group|class"
    "|category|evidence|source|target|expression|log2?(fc|foldchange)|pvalue|padj|fdr|genesets?|method|disease"
)


def normalised_heading(name: str) -> str:
    """Normalise a column's name: fold its case, and drop spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def matching_columns(names: Sequence[str], rules: Sequence[re.Pattern[str]]) -> list[int]:
    """Return the indices of the names that match any of the rules, with the matches of earlier rules first."""
    words = [normalised_heading(name) for name in names]
    return list(dict.fromkeys(index for rule in rules for index, word in enumerate(words) if rule.fullmatch(word)))


def is_heading(cell: str) -> bool:
    """Return whether a cell is a word that people put above a column. A short one, such as RHO or w, may be a gene."""
    word = normalised_heading(cell)
    known = (*WEIGHT, *RELATION, *NAME, *LABEL, *ALIASES, _OTHER_WORDS)
    is_word = len(word) > 3 or word in ("id", "orf") or (len(word) == 3 and cell.islower())
    return is_word and any(rule.fullmatch(word) for rule in known)


def end_columns(names: Sequence[str], *, any_stem: bool = False) -> tuple[int, int] | None:
    """Return the two columns whose names say that they hold the ends of an edge, or None.

    ``Gene 1`` and ``Gene 2`` are such names. With ``any_stem``, so are ``STITCH 1`` and ``STITCH 2``.
    """
    words = [normalised_heading(name) for name in names[:200]]
    for patterns in _PAIRS:
        # The shortest name wins, so that `source` is taken before `source_name`.
        one, other = (
            sorted((len(word), index) for index, word in enumerate(words) if rule.fullmatch(word)) for rule in patterns
        )
        if one and other and one[0] != other[0]:
            return one[0][1], other[0][1]
    for index, word in enumerate(words):
        for first, second in _NUMBERED:
            stem = word.removesuffix(first)
            if stem != word and stem + second in words and stem + chr(ord(second) + 1) not in words:
                is_other_role = matching_columns([stem], WEIGHT + RELATION)
                if _NODE_WORDS.search(stem) or (any_stem and stem and not is_other_role):
                    return index, words.index(stem + second)
    return None
