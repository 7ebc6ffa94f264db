"""Choosing the column of a table that names its nodes, from the headings and from what the cells match.

Matching many nodes is not enough. Row numbers and counts equal Entrez ids, and the row name ``RPS21`` that Seurat
makes for a second row of RPS2 is another gene. Such columns are set aside, each with its reason.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
import pyarrow as pa

from ..arrays import Ints, pc, to_numpy
from ..errors import FabricmapError
from ..network.other_species import SpeciesMismatch, species_mismatch
from ..network.resolver import RULES, NodeResolver, Resolution, Rule
from ..readers.tables.column_names import LABEL, NAME, matching_columns, normalised_heading
from ..readers.tables.column_roles import columns_option
from ..text.identifiers import are_bare_numbers, id_stems, plain_ids
from ..text.interfaces import command_text
from ..text.messages import examples
from ..text.type_inference import is_missing
from .numeric_ids import SIGNIFICANT, evidence, is_numbering
from .whole_table import WholeTable

_MAX_CANDIDATES = 30
"""How many columns are tried as the key."""
_MAX_NUMBER_CANDIDATES = 10
"""How many of them may be whole numbers that nothing announces as identifiers, such as the counts of samples."""
_SAMPLE_ROWS = 2000
"""In a long table, about this many rows show which columns are worth matching whole."""
_MANY = 20
"""From this many matched nodes on, the evidence of the cells outweighs a heading."""

_ROW_NAMES = re.compile(r"(unnamed\d+|(level|column|v)?[01]|index|x1?|rn|row(names?|num(ber)?|id|no)?)?")
_ENTREZ = re.compile(r".*(entrez|locuslink|ncbigene|geneid).*|eg(id)?|ncbi(id)?")
_OTHER_DATABASE = re.compile(
    r"(hgnc|o?mim|mgi|mgd|rgd|zfin|vgnc|biogrid|pubmed|pmid|(ncbi)?tax(on)?|organism|homologene|pubchem|chebi|gi)"
    r"(gene)?(id|ids|number|accession)?"
)
_IDENTIFIERS = re.compile(r".*(symbol|ensembl|uniprot|accession|refseq|(gene|protein)(name|id|group)).*|genes|feature")
_QUANTITY = re.compile(
    r".*(count|rank|length|size|degree|score|reads|peptides|cluster|module|start|position|year)s?|n|no|nr|end|pos|chr.*"
)
_WEIGHTS = {"name": 1.0, "label": 0.9, "symbol": 0.9, "alias": 0.7, "previous": 0.6, "synonym": 0.5, "": 0.9}
"""What a match counts for, by what it matched. The surer column wins unless the other finds clearly more nodes."""


@dataclass(frozen=True, eq=False)
class IdColumn:
    """A column that may name nodes, with what it matches."""

    index: int
    heading: str
    """Its normalised heading."""
    found: Resolution

    @cached_property
    def node_count(self) -> int:
        return len(np.unique(self.found.node))

    @property
    def score(self) -> float:
        weights = [_WEIGHTS[rule.field] - 0.05 * (rule.spelling != "exact") for rule in RULES]
        best = np.zeros(self.found.node.max(initial=0) + 1)
        np.maximum.at(best, self.found.node, np.array(weights)[self.found.rule])
        return float(best.sum())

    @cached_property
    def distinct(self) -> pa.Array:
        return self.found.texts.drop_null().unique()

    @cached_property
    def numbers(self) -> Ints:
        """Its distinct whole numbers, sorted."""
        numbers = self.distinct.filter(pa.array(are_bare_numbers(self.distinct)))
        return np.unique(to_numpy(plain_ids(numbers).cast(pa.int64())))

    @cached_property
    def matches_numbers(self) -> bool:
        return int(are_bare_numbers(self.found.texts.take(self.found.row)).sum()) * 2 > len(self.found.row)

    @property
    def is_varied(self) -> bool:
        """Whether most rows have a value of their own, unlike in a column of chromosomes or classes."""
        return len(self.distinct) * 2 > len(self.found.texts) - self.found.texts.null_count

    def agreement(self, other: IdColumn) -> float | None:
        """Return the share of rows in which two columns name the same node, of those in which both name one."""
        ours, theirs = self.found.node_of_row, other.found.node_of_row
        both = (ours >= 0) & (theirs >= 0)
        return float((ours == theirs)[both].mean()) if both.any() else None


@dataclass(frozen=True)
class KeyChoice:
    """The key column of a table, and what the other columns are to it."""

    key: IdColumn
    witnesses: list[IdColumn]
    """Other columns that name the same nodes as the key in nearly all rows, and so can check its weaker matches."""
    rivals: list[IdColumn]
    """Other columns of identifiers that name about as many nodes, but different ones."""
    may_count_rows: bool
    """Whether the key holds numbers that were taken for want of a better column, and may be row numbers."""
    row_names: list[int | None]
    """The positions of row numbers, and of row names that were made unique. They are no attribute."""
    other_species: SpeciesMismatch | None


def choose_key(table: WholeTable, resolver: NodeResolver, file: str) -> KeyChoice:
    """Choose the key column, unless the user did. Refuse a table in which no column names nodes."""
    columns = _candidates(table, resolver)
    given = table.roles.get("name")
    reasons = _reasons_to_set_aside(table, columns, resolver)
    made_unique = [column.index for column, other in permutations(columns, 2) if _is_made_unique(table, column, other)]
    reasons |= dict.fromkeys(made_unique, "holds row names that were made unique")
    usable = [column for column in columns if column.node_count and column.index not in reasons]
    key = columns[0] if given is not None else max(usable, key=lambda column: column.score, default=None)
    named = [column for column in columns if column.index == 0 or _is_id_heading(column.heading)]
    found = (key or (named or columns)[0]).found
    mismatch = species_mismatch(found, resolver, *(column.found.texts for column in named))
    has_key = key is not None and key.node_count > 0
    if mismatch and (not has_key or (mismatch.is_hopeless and given is None)):
        anyway = (
            f" To use the few rows that match, choose {columns_option(name=table.reference(key.index))}." if key else ""
        )
        raise FabricmapError(mismatch.cause, file=file, cure=mismatch.cure + anyway)
    if key is None or not has_key:
        raise _refusal(table, columns, reasons, usable, resolver, file)
    others = [(column, key.agreement(column)) for column in usable if column is not key]
    witnesses = [column for column, agreement in others if agreement is not None and agreement >= 0.5]
    rivals = [
        column
        for column, agreement in others
        if agreement is not None and agreement < 0.5 and given is None and column.node_count * 2 > key.node_count
    ]
    may_count_rows = (
        given is None
        and not witnesses
        and key.matches_numbers
        and not _are_surely_ids(key, resolver)
        and not is_numbering(known := _known_numbers(key, resolver))
        and (is_numbering(key.numbers) or not _is_id_heading(key.heading))
        and evidence(key.numbers, known) < SIGNIFICANT
    )
    return KeyChoice(key, witnesses, rivals, may_count_rows, [table.index, *made_unique], mismatch)


def _is_id_heading(heading: str) -> bool:
    is_known = matching_columns([heading], NAME + LABEL) or _ENTREZ.fullmatch(heading)
    return bool(heading and (is_known or _IDENTIFIERS.fullmatch(heading)))


def _candidates(table: WholeTable, resolver: NodeResolver) -> list[IdColumn]:
    """Match the columns that could hold identifiers. Those whose heading or place suggests it come first."""
    headings = [normalised_heading(heading) for heading in table.headings]
    given = table.roles.get("name")
    kinds = [table.values[name].type if name in table.values else pa.null() for name in table.names]
    likely = [
        *(index for index in matching_columns(headings, NAME) if headings[index]),
        *(index for index, heading in enumerate(headings) if _is_id_heading(heading)),
        0,
        *([1] if table.index == 0 and len(headings) > 1 else []),
        *(index for index, heading in enumerate(headings) if _OTHER_DATABASE.fullmatch(heading)),
    ]
    texts = [index for index, kind in enumerate(kinds) if kind == pa.string()]
    numbers = [
        index
        for index, kind in enumerate(kinds)
        if kind == pa.int64() or (kind == pa.float64() and _are_whole(table.texts[index][:1000]))
    ]
    numbers.sort(key=lambda index: -len(table.texts[index][:1000].unique()))
    free = [
        index
        for index in dict.fromkeys([*likely, *texts, *numbers[:_MAX_NUMBER_CANDIDATES]])
        if index not in table.roles.values()
    ]
    tried = ([given] if given is not None else [] if free else [0]) + free[:_MAX_CANDIDATES]

    def matched(indexes: list[int], rows: slice) -> list[IdColumn]:
        return [
            IdColumn(index, headings[index], _resolve(table.texts[index][rows], headings[index], resolver))
            for index in indexes
        ]

    if (step := len(table.texts[0]) // _SAMPLE_ROWS) > 1 and len(tried) > 1:
        samples = matched(tried, slice(None, None, step))
        best = max(samples, key=lambda column: column.node_count)
        if best.node_count >= _MANY and (not best.matches_numbers or _are_surely_ids(best, resolver)):
            tried = [
                column.index for column in samples if column.index == given or column.node_count * 20 > best.node_count
            ]
    return matched(tried, slice(None))


def _are_whole(texts: pa.Array) -> bool:
    return all(map(is_missing, texts.filter(pa.array(~are_bare_numbers(texts))).drop_null().unique()[:5].to_pylist()))


def _resolve(texts: pa.Array, heading: str, resolver: NodeResolver) -> Resolution:
    """Match a column, whose heading may supply the prefix that its numbers lack, as in ``HGNC:5``."""
    texts = without_missing_markers(texts, resolver)
    if database := _OTHER_DATABASE.fullmatch(heading):
        prefixed = pc.binary_join_element_wise(database[1].upper(), plain_ids(texts), ":")
        found = resolver.resolve(pc.if_else(pa.array(are_bare_numbers(texts)), prefixed, texts))
        if len(found.row):
            return found
    return resolver.resolve(texts)


def without_missing_markers(texts: pa.Array, resolver: NodeResolver) -> pa.Array:
    """Replace ``NA`` and the like by null, unless a node is called just that. ``NA`` is also an alias of a gene."""
    signs = texts.filter(pc.match_substring_regex(texts, r"(?i)^(n[./adeonul]{1,3}|\W.{0,6})$")).unique()
    markers = pa.array(filter(is_missing, signs.to_pylist()), texts.type)
    if not len(markers):
        return texts
    is_node = pc.or_(pc.is_in(markers, resolver.names), pc.is_in(markers, resolver.labels))
    return pc.if_else(pc.is_in(texts, markers.filter(pc.invert(is_node))), None, texts)


def _is_made_unique(table: WholeTable, column: IdColumn, source: IdColumn) -> bool:
    """Return whether a column holds row names made from another column, as in ``RPS2.1``, ``RPS21`` and ``HLA.A``."""
    is_row_names = _ROW_NAMES.fullmatch(column.heading) is not None
    names, originals = table.texts[column.index], table.texts[source.index]
    if not (is_row_names or column.index == 0) or not len(column.numbers) < len(column.distinct) == len(names):
        return False
    is_changed = pc.fill_null(pc.not_equal(names, originals), False)
    changed, changed_from = names.filter(is_changed), originals.filter(is_changed)
    unchanged = len(names) - len(changed)
    if not _is_id_heading(source.heading):
        is_plausible = is_row_names and unchanged * 2 > len(source.distinct)
    else:
        is_plausible = is_row_names or (unchanged > 0 and len(source.distinct) < len(names))
    if (
        not is_plausible
        or np.mean([*map(_is_made_from, changed[:200].to_pylist(), changed_from[:200].to_pylist(), strict=True)] or 0)
        < 0.9
    ):
        return False
    # Such names are real if they are isoforms, or if the network was made from the same rows and has them too.
    named = column.found.row[column.found.rule == RULES.index(Rule("exact", "name"))]
    is_marked = pc.and_(is_changed, pc.match_substring_regex(names, "[._]"))
    return not to_numpy(is_marked)[named].any() and not id_stems(plain_ids(changed)).equals(changed_from)


def _is_made_from(name: str, original: str) -> bool:
    """Return whether a name is another but for its punctuation, a count behind it and an X in front."""
    name, original = (re.sub(r"[\W_]", "", text) for text in (name, original))
    return re.fullmatch(rf"X?{original}\d*", name) is not None


def _reasons_to_set_aside(table: WholeTable, columns: list[IdColumn], resolver: NodeResolver) -> dict[int, str]:
    """Return why the matches of some columns are not to be believed, by each column's position."""
    reasons: dict[int, str] = {}
    sure: list[IdColumn] = []
    doubtful: list[IdColumn] = []
    for column in columns:
        if not column.node_count:
            continue
        is_announced = column.index in (0, table.roles.get("name")) or _is_id_heading(column.heading)
        if column.matches_numbers:
            (sure if _are_surely_ids(column, resolver) else doubtful).append(column)
        elif is_announced or column.is_varied or column.node_count * 2 > len(column.distinct):
            sure.append(column)
        else:
            reasons[column.index] = "seems to hold categories"
    # Among the doubtful, a column that shows some evidence is a rival to those that show none.
    likely = [
        column
        for column in doubtful
        if _is_id_heading(column.heading) and evidence(column.numbers, _known_numbers(column, resolver)) >= SIGNIFICANT
    ]
    for column in doubtful:
        agreements = [(other, column.agreement(other)) for other in sure]
        if any(agreement is not None and agreement >= 0.8 for _, agreement in agreements):
            continue
        has_rival = any(
            _is_id_heading(other.heading)
            or (other.node_count * 2 >= column.node_count and not _is_id_heading(column.heading))
            for other in (sure if column in likely else sure + likely)
        )
        if has_rival or not _may_be_ids(column, table, columns, resolver):
            is_foreign = _OTHER_DATABASE.fullmatch(column.heading) or _ENTREZ.fullmatch(column.heading)
            kind = "the numbers of another database" if is_foreign else "row numbers or counts"
            reasons[column.index] = f"seems to hold {kind}"
    return reasons


def _known_numbers(column: IdColumn, resolver: NodeResolver) -> Ints:
    """Return all the numbers of the network that are of the kind that a column matches most."""
    return resolver.numbers(RULES[np.bincount(column.found.rule).argmax()].field or "name")


def _are_surely_ids(column: IdColumn, resolver: NodeResolver) -> bool:
    """Return whether a column of numbers names nodes, whatever the other columns hold."""
    known = _known_numbers(column, resolver)
    if _ENTREZ.fullmatch(column.heading) and not _OTHER_DATABASE.fullmatch(column.heading):
        nodes_are_counted = len(known) >= 10 and is_numbering(known) and column.node_count * 2 <= len(column.numbers)
        rows_are_counted = len(column.numbers) >= _MANY and is_numbering(column.numbers) and not is_numbering(known)
        return not nodes_are_counted and not rows_are_counted
    if column.node_count < _MANY or _QUANTITY.fullmatch(column.heading):
        return False
    return evidence(column.numbers, known) >= 3 * SIGNIFICANT


def _may_be_ids(column: IdColumn, table: WholeTable, columns: list[IdColumn], resolver: NodeResolver) -> bool:
    """Return whether a column of numbers can be the key, given that no better column names nodes."""
    if any(rule.fullmatch(column.heading) for rule in (_OTHER_DATABASE, _ENTREZ, _QUANTITY)):
        return False
    if len(column.numbers) * 2 <= len(column.distinct):
        return column.index == 0 and column.is_varied and _is_id_heading(column.heading)
    known = _known_numbers(column, resolver)
    is_significant = evidence(column.numbers, known) >= SIGNIFICANT
    is_headed, all_match = _is_id_heading(column.heading), column.node_count == len(column.numbers)
    if not is_headed and column.index > (table.index == 0):
        return is_significant and column.is_varied
    if is_significant or (is_headed and (all_match or is_numbering(known))):
        return True
    if not is_headed and column.found.by("alias").all():
        return False
    if is_numbering(known):
        # R counts rows from 1 and pandas from 0, so a number that is no node shows that they are one off.
        is_row_names = _ROW_NAMES.fullmatch(column.heading) is not None
        has_rival = any(_is_id_heading(other.heading) and other.node_count for other in columns if other is not column)
        return not has_rival and (all_match or not is_row_names or not is_numbering(column.numbers))
    if is_numbering(column.numbers) and (not is_headed or len(column.numbers) >= _MANY):
        return False
    return not any(_looks_like_ids(other) for other in columns if other is not column)


def _looks_like_ids(column: IdColumn) -> bool:
    if _is_id_heading(column.heading) or _OTHER_DATABASE.fullmatch(column.heading):
        return True
    are_codes = pc.match_substring_regex(column.distinct[:100], r"^[A-Z][^\sa-z]+$|^[A-Za-z]\S*\d\S*$")
    return column.is_varied and len(column.distinct) > 0 and pc.mean(are_codes).as_py() > 0.5


def _refusal(
    table: WholeTable,
    columns: list[IdColumn],
    reasons: dict[int, str],
    usable: list[IdColumn],
    resolver: NodeResolver,
    file: str,
) -> FabricmapError:
    """Return the error for a table without a key, which shows both kinds of identifier and the likeliest cure."""

    def choice(index: int) -> str:
        return columns_option(name=table.reference(index))

    shown = next((column for column in columns if not column.node_count and len(column.distinct)), columns[0])
    cells = examples(shown.distinct[:4].to_pylist(), 3) or "the cells are empty"
    cause = f"no row names a node or an edge of the network: {cells}"
    cure = f"Its nodes have names such as {examples(resolver.names[:4].to_pylist(), 3)}"
    cure += "" if cure.endswith("...") else "."
    if shown.found.ambiguous.any():
        cure += " Some of the table's identifiers fit several nodes, and so match none."
    if usable:
        return FabricmapError(cause, file=file, cure=f"{cure} Use {choice(usable[0].index)} to match by that column.")
    if aside := [column for column in columns if column.index in reasons and column.node_count]:
        index = max(aside, key=lambda column: column.node_count).index
        cure += (
            f" Some are in {table.title(index)}, but that {reasons[index]}; use {choice(index)} if it does name them."
        )
    cure += (
        f" Add a column of such names, and choose it with {columns_option(name='COLUMN')} if need be. Or first attach"
        f" a table that has both kinds of identifier, with {columns_option(aliases='COLUMN')} for this table's kind."
        f" For a model organism, {command_text('get')} fetches one, as the source ids."
    )
    return FabricmapError(cause, file=file, cure=cure)
