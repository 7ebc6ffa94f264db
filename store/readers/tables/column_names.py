"""Patterns for the headings that people give to columns, from which a column's role is guessed."""

import re
from collections.abc import Sequence

_NOUN = "(node|gene|protein|vertex|id|name|symbol|label|genesymbol|genename|geneid|nodeid|nodename)?"
_DETAIL = (
    "(?:gene|protein|node)?(?:(?:official|approved|hgnc)?symbol|name|label|ids?|acc|accession|complex"
    "|(?:uniprot|entrez|ensembl|ncbi)(?:gene)?(?:id)?)?"
)
"""The words with which a heading says how its column names a node."""
_REGULATOR = "(regulator|regulatory|tf|transcriptionfactor|mirna|microrna|srna|rbp)"
_ROLE_PAIRS = (
    ("source", "target", False),
    ("from", "to", False),
    ("(src|source)", "(dst|dest|destination|tgt|trg)", False),
    (_REGULATOR, "(target|targets|regulated|tg)", True),
    ("(mirna|microrna)", "mrna", True),
    ("(drug|compound)", "(target|regulated)", False),
    ("bait", "(prey|hit)", False),
    ("ligand", "receptor", True),
    ("(kinase|enzyme|phosphatase|protease|e3)", "(substrate|target)", True),
    ("(pre|presynaptic)", "(post|postsynaptic)", True),
    ("upstream", "downstream", True),
    ("sender", "receiver", True),
    ("predator", "prey", True),
    ("parent", "child", False),
    ("subject", "object", False),
    ("head", "tail", False),
    ("query", "(array|subject|hit)", False),
    ("(qseqid|qacc|qaccver)", "(sseqid|sacc|saccver)", False),
)
"""The words for the two ends of an edge, and whether they say that the first acts on the second."""
_KINDS = {
    kind: re.compile(rf"(?:{words})(?:claim|concept|primary)?{_DETAIL}")
    for kind, words in {
        "regulator": f"{_REGULATOR}|kinase",
        "gene": "gene|protein|mrna",
        "chemical": "drug|compound|chemical|metabolite",
        "disease": "disease|phenotype|trait",
    }.items()
}
_NUMBERED = (("1", "2"), ("a", "b"), ("x", "y"), ("i", "j"))
_NODE_WORDS = re.compile(
    "node|gene|prot|vertex|interactor|participant|partner|symbol|name|id|neuron|drug|var|orf|entrez|ensembl|otu|tax|species"
    "|metabolite|feature|item|entity|locus|cell"
)


def _rules(*patterns: str) -> tuple[re.Pattern[str], ...]:
    """Compile patterns that match normalised headings. The most telling pattern comes first."""
    return tuple(map(re.compile, patterns))


WEIGHT = _rules(
    "(edge)?weights?|poids|gewicht|peso",
    "combinedscore",
    "(confidence|interaction)?score|confidence|strength|(pearson|spearman)?(correlation|corr?)|pcc|rho|r|similarity",
    "mi|mutualinfo(rmation)?|importance|bitscore|lls|(log)?likelihood|probability|pcor|partialcorrelation|bicor|wto"
    "|(jaccard|cosine)(index|similarity)?|(correlation|corr?)coef(f|ficient)?|pearsonr?|spearman(r|rho)?",
    "w|value|count|nbr",
)
RELATION = _rules(
    "relation", "(shared)?interaction|relation(ship)?(type)?|(interaction|edge|link)type|predicate", "type|kind"
)
DIRECTED = _rules("(is)?directed", "direction|directionality|type")
EFFECT = _rules("effect|mode|action|sign|regulation(type)?")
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
E_VALUE = re.compile("(blast)?e(val(ue)?)?|expect")
NOT_STRENGTH = {
    "e-values": E_VALUE,
    "p-values": re.compile(r"(?!.*log)((adj(usted)?)?[pq](adj(ust(ed)?)?)?|.*([pq]val(ue)?s?|fdr)(adj)?|bonferroni)"),
    "distances": re.compile("(?!.*inv)(.*(distance|dissimilarity|divergence)s?(score)?|dist|length|cost|rmsd)"),
    "concentrations": re.compile("(k[di]|(ic|ec|ac|gi|ld)50)(value)?([pnuμm]?m)?"),
    "ranks": re.compile("rank(ing)?"),
}
"""The headings of numbers that are smaller for a closer tie."""
NOT_WEIGHT = re.compile(
    ".*(id|year|date|time|timestamp|index|pubmed|key|code|type|class|category|group|cluster|module|layer)s?"
    "|tax(on|a|onomy)?|organism|species|chr(om(osome)?)?|(pos|position|start|end)"
)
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
    named = [ends for one, other, _ in _ROLE_PAIRS if (ends := _best_pair(words, one, other))]
    if named:
        # Beside `TF` and `target`, a column `source` names a database. The true source stands just before the target.
        rivals = [ends for ends in named if ends[1] == named[0][1]]
        return min(rivals, key=lambda ends: (ends[0] > ends[1], abs(ends[1] - ends[0])))
    for index, word in enumerate(words):
        for first, second in _NUMBERED:
            stem = word.removesuffix(first)
            if stem != word and stem + second in words and stem + chr(ord(second) + 1) not in words:
                is_other_role = matching_columns([stem], WEIGHT + RELATION)
                if _NODE_WORDS.search(stem) or (any_stem and stem and not is_other_role):
                    return index, words.index(stem + second)
    return None


def _naming(role: str, word: str) -> str | None:
    """Return how a heading of this role names its nodes, as ``symbol`` for ``tfsymbol``. Another heading gives None."""
    # The long pattern is slow to compile, so the short one is tried first.
    found = re.search(role, word) and re.fullmatch(
        rf"\d*(?P<before>{_NOUN}|{_DETAIL}){role}(?P<after>{_NOUN}|{_DETAIL})", word
    )
    return re.sub("gene|protein|node", "", found["before"] + found["after"]) if found else None


def _best_pair(words: Sequence[str], one: str, other: str) -> tuple[int, int] | None:
    """Return the columns of two roles, preferring two that name their nodes alike, and then short headings."""
    if not re.search(one, " ".join(words)):
        return None
    firsts, seconds = (
        [(index, naming) for index, word in enumerate(words) if (naming := _naming(role, word)) is not None]
        for role in (one, other)
    )
    pairs = [
        (first != second, len(words[source]), len(words[target]), source, target)
        for source, first in firsts
        for target, second in seconds
        if source != target
    ]
    return min(pairs)[3:] if pairs else None


def kind_of_node(heading: str) -> str | None:
    """Return the kind of thing that a heading says its column names: regulator, gene, chemical or disease."""
    word = normalised_heading(heading)
    return next((kind for kind, rule in _KINDS.items() if rule.fullmatch(word)), None)


def is_acting_pair(source: str, target: str) -> bool:
    """Return whether two headings say that the first column acts on the second, as ``kinase`` and ``substrate`` do."""
    words = normalised_heading(source), normalised_heading(target)
    return (kind_of_node(source), kind_of_node(target)) == ("regulator", "gene") or any(
        acts and _best_pair(words, one, other) == (0, 1) for one, other, acts in _ROLE_PAIRS
    )


def label_column(names: Sequence[str], end: int) -> int | None:
    """Return the column with the symbols of one end, as ``source_genesymbol`` is for ``source``, or None.

    The two headings must be the same but for the words that say how a node is named.
    """
    words = [normalised_heading(name) for name in names[:200]]
    naming = "symbol|name|label"
    if end >= len(words) or re.search(naming, words[end]):
        return None
    sides = [
        re.sub(rf"^\d+|{naming}|official|preferred|hgnc|gene|protein|node|uniprot|entrez|ensembl|id", "", word)
        for word in words
    ]
    same_side = [index for index, side in enumerate(sides) if side and side == sides[end]]
    return next((index for rule in naming.split("|") for index in same_side if rule in words[index]), None)
