"""The one resolver of identifiers: which node a text in a table, a list or the search box stands for.

The rules are tried in the order of ``RULES``, and the first that finds anything decides. So an exact match comes before
any other spelling, and within a spelling a name wins over a label, and a label over an alias. Previous symbols and
synonyms come last. A text for which that rule finds several nodes is ambiguous, and matches nothing.

A bare number does not say which database it is from, so all the numbers of one column or list are taken to be from the
same one: see ``NodeResolver._fields_for_numbers``.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, pc, to_numpy
from ..schema.annotations import KIND, gene_symbols
from ..schema.attributes import CURRENT, PREVIOUS, SYNONYM, ranked_aliases, with_ranks
from ..text.identifiers import are_bare_numbers, group_members, id_stems, patterns_for_javascript, plain_ids
from ..text.messages import examples
from ..text.species import SpeciesGuess, guess_species, species_among
from .mmap_cache import derive
from .namesakes import are_namesakes, stored_taxa
from .network import Network
from .text_index import ChecksumIndex


class Rule(NamedTuple):
    """One way in which a text can match a node."""

    spelling: str
    """``exact``, ``form`` (another way to write the identifier) or ``case``; or ``leader`` or ``member`` of a group."""
    field: str
    """What the node has that the text matches: ``name``, ``label``, ``alias``, ``symbol``, ``previous`` (a symbol)
    or ``synonym``. For a group it is ``alias`` or empty."""

    @property
    def title(self) -> str:
        """The rule in the words of a report, such as "by label in another letter case"."""
        if self.spelling in _IN_GROUP:
            return f"{'by alias ' * bool(self.field)}in a protein group"
        how = {"exact": "", "form": " in another form", "case": " in another letter case"}[self.spelling]
        field = {"symbol": "gene symbol", "previous": "previous symbol"}.get(self.field, self.field)
        return f"by {field}{how}"

    def is_of(self, kinds: tuple[str, ...]) -> bool:
        """Return whether it has one of these spellings or fields. Previous symbols and synonyms are aliases too."""
        return self.spelling in kinds or self.field in kinds or ("alias" in kinds and self.field in _RANKS)


_FIELDS = ("name", "label", "alias", "symbol", "previous", "synonym")
_RANKS = {"alias": CURRENT, "previous": PREVIOUS, "synonym": SYNONYM}
_IN_GROUP = ("leader", "member")
RULES = (
    *(Rule(spelling, field) for spelling in ("exact", "form", "case") for field in _FIELDS),
    *(Rule(place, field) for field in ("", "alias") for place in _IN_GROUP),
)
_FIRST_GROUP_RULE = RULES.index(Rule("leader", ""))
_IS_ALIAS = np.array([rule.field in _RANKS for rule in RULES])
_NONE, _SEVERAL = -1, -2
_MOST_LOOKED_UP = 1 / 4
"""For more texts than this share of a field's, comparing all is as quick as going through its index."""


@dataclass(frozen=True, eq=False)
class Resolution:
    """The nodes that a column of texts stands for, as matches of a row and a node, in the order of the rows.

    Only a protein group can match more than one node.
    """

    texts: pa.Array
    row: Ints
    node: Ints
    rule: Ints
    """For each match, a position in ``RULES``."""
    ambiguous: Bools
    """For each row, whether it matches nothing because the choice was open."""
    outranked: Bools
    """For each row, whether ``one_source_per_node`` gave its node to a row that matched by a better rule."""

    @property
    def node_of_row(self) -> Ints:
        """Each row's node, or -1 if it has none or several."""
        nodes = np.full(len(self.texts), -1, np.int32)
        nodes[self.row] = self.node
        nodes[np.bincount(self.row, minlength=len(nodes)) > 1] = -1
        return nodes

    @property
    def distance(self) -> Ints:
        """For each match, a rank that is lower the closer it is. A node's own names, however spelled, beat aliases."""
        return self.rule + len(RULES) * _IS_ALIAS[self.rule]

    def by(self, *kinds: str) -> Bools:
        """For each match, whether its rule has one of these spellings or fields, such as ``alias`` or ``case``."""
        return np.array([rule.is_of(kinds) for rule in RULES])[self.rule]

    @property
    def unknown(self) -> Bools:
        """For each row, whether it has a text that no rule knows."""
        unknown = to_numpy(self.texts.is_valid()) & ~self.ambiguous & ~self.outranked
        unknown[self.row] = False
        return unknown

    def without(self, matches: Bools) -> Resolution:
        """Leave out some matches. A row that has no other is then as if it were empty, for the caller to report."""
        kept = ~matches
        is_emptied = np.zeros(len(self.texts), bool)
        is_emptied[self.row[matches]] = True
        is_emptied[self.row[kept]] = False
        texts = pc.if_else(pa.array(is_emptied), None, self.texts)
        return replace(self, texts=texts, row=self.row[kept], node=self.node[kept], rule=self.rule[kept])

    def one_source_per_node(self) -> Resolution:
        """Keep only the matches that may give a node its values, so that two genes' values are never mixed.

        A node keeps the rows that reach it by its best rule. If their texts differ, they may be different genes, so
        the node keeps none, and they count as ambiguous.
        """
        is_best, is_contested = closest_matches(self.node, self.distance, self.texts.take(self.row))
        kept = is_best & ~is_contested
        ambiguous, outranked = self.ambiguous.copy(), self.outranked.copy()
        ambiguous[self.row[is_contested]] = outranked[self.row[~is_best]] = True
        ambiguous[self.row[kept]] = outranked[self.row[kept]] = False
        matches = {"row": self.row[kept], "node": self.node[kept], "rule": self.rule[kept]}
        return replace(self, **matches, ambiguous=ambiguous, outranked=outranked & ~ambiguous)

    def counts(self) -> dict[str, int]:
        """Count the nodes that each rule found, by the rule's title. A node counts under its best rule."""
        order = np.argsort(self.rule, kind="stable")
        best = self.rule[order][np.unique(self.node[order], return_index=True)[1]]
        counts: dict[str, int] = {}
        for rule, count in zip(*np.unique(best, return_counts=True), strict=True):
            counts[RULES[rule].title] = counts.get(RULES[rule].title, 0) + int(count)
        return counts

    def summary(self) -> str:
        """Return a sentence that says how many nodes were found by each rule."""
        counts = [f"{count:,} {title}" for title, count in self.counts().items()]
        return f"Nodes matched: {', '.join(counts) or 'none'}."

    def warnings(self) -> list[str]:
        """Return a sentence for each kind of text that matched nothing, with a count and examples."""
        kinds = {
            "Not in the network": self.unknown,
            "Left out as ambiguous": self.ambiguous,
            "Left out because the node has a closer match": self.outranked,
        }
        missed = {kind: self.texts.filter(pa.array(rows)).unique() for kind, rows in kinds.items()}
        return [
            f"{kind}: {len(texts):,} ({examples(texts[:6].to_pylist())})." for kind, texts in missed.items() if texts
        ]


def closest_matches(owner: Ints, distance: Ints, texts: pa.Array) -> tuple[Bools, Bools]:
    """Return which matches are the closest of their node or edge, and which of those have a rival of another text."""
    owners, owner = np.unique(owner, return_inverse=True)
    least = np.full(len(owners), distance.max(initial=0))
    np.minimum.at(least, owner, distance)
    is_best = distance == least[owner]
    text = to_numpy(pc.dictionary_encode(texts).indices)
    one_text = np.zeros(len(owners), text.dtype)
    one_text[owner[is_best]] = text[is_best]
    has_rivals = np.zeros(len(owners), bool)
    has_rivals[owner[is_best & (text != one_text[owner])]] = True
    return is_best, is_best & has_rivals[owner]


class _Spellings:
    """A column of texts in each of the spellings that are compared. Each is worked out when it is first needed."""

    def __init__(self, texts: pa.Array) -> None:
        self.exact = texts

    @cached_property
    def plain(self) -> pa.Array:
        return plain_ids(self.exact)

    @cached_property
    def stem(self) -> pa.Array:
        return id_stems(self.plain)

    @cached_property
    def is_number(self) -> Bools:
        return are_bare_numbers(self.exact)

    @cached_property
    def lower_plain(self) -> pa.Array:
        return pc.utf8_lower(self.plain)

    @cached_property
    def lower_stem(self) -> pa.Array:
        return pc.utf8_lower(self.stem)

    @property
    def loosest(self) -> list[pa.Array]:
        """The spellings of which two texts that match by any rule have one in common."""
        return [self.lower_plain, self.lower_stem]

    def comparisons(self, spelling: str, other: _Spellings) -> Iterator[tuple[pa.Array, pa.Array]]:
        """Yield the pairs of columns that a spelling compares, the closest first."""
        if spelling == "exact":
            yield self.exact, other.exact
            return
        plain, stem = ("plain", "stem") if spelling == "form" else ("lower_plain", "lower_stem")
        for ours, theirs in ((plain, plain), (plain, stem), (stem, plain)):
            yield getattr(self, ours), getattr(other, theirs)


class NodeResolver:
    """All that a network's nodes are called. Build it once for a network; threads may share it."""

    def __init__(
        self,
        names: pa.Array,
        labels: pa.Array,
        aliases: pa.Table | None = None,
        symbols: pa.Table | None = None,
        taxa: Ints | None = None,
    ) -> None:
        own = np.flatnonzero(to_numpy(pc.not_equal(names, labels)))
        self.names, self.labels, self._taxa = names, labels, taxa
        self._indexes: dict[str, ChecksumIndex] = {}
        self._fields = {
            "name": (_Spellings(names), np.arange(len(names))),
            "label": (_Spellings(labels.take(own)), own),
        }
        if aliases is not None:
            ranked = with_ranks(aliases)
            for field, rank in _RANKS.items():
                table = ranked.filter(pc.equal(ranked["rank"], rank))
                self._fields[field] = _Spellings(contiguous(table["alias"])), to_numpy(table["node"])
        if symbols is not None:
            self._fields["symbol"] = _Spellings(contiguous(symbols["symbol"])), to_numpy(symbols["node"])

    @classmethod
    def of(cls, network: Network) -> NodeResolver:
        """Read a stored network's names, labels, aliases and taxa, and the gene symbols of its annotations."""
        nodes = network.read(network.record.tables["nodes"], ["name", "label"])
        names, labels = contiguous(nodes["name"]), contiguous(nodes["label"])
        return cls(names, labels, ranked_aliases(network), gene_symbols(network), stored_taxa(network))

    @classmethod
    def indexed(cls, network: Network) -> NodeResolver:
        """Return a resolver that takes longer to build than that of ``of``, and then costs time only for what is asked.

        That of a large network is built once, and memory-mapped.
        """

        def build() -> NodeResolver:
            resolver = cls.of(network)
            _ = resolver._numbered_fields, resolver._aliases_count_nodes  # These take a pass, so they are kept too.
            for field, (known, owner) in resolver._fields.items():
                resolver._indexes[field] = ChecksumIndex(known.loosest)
                resolver._fields[field] = _Spellings(known.exact), owner
            return resolver

        resolver = derive(network, "resolver", build, [cls, _Spellings, ChecksumIndex], naming_fingerprint(network))
        resolver._taxa = stored_taxa(network)  # These are an attribute, and a new one must not cost the index.
        return resolver

    def _near(self, wanted: _Spellings, field: str) -> tuple[_Spellings, Ints]:
        """Return a field's texts and their nodes: all of them, or those that its index says may match."""
        known, owner = self._fields[field]
        if field not in self._indexes or len(wanted.exact) > _MOST_LOOKED_UP * len(owner):
            return known, owner
        rows = self._indexes[field].candidates(pa.concat_arrays(wanted.loosest).unique())
        return _Spellings(known.exact.take(rows)), owner[rows]

    def resolve(self, texts: pa.Array) -> Resolution:
        """Find the node of each text. Nulls match nothing, and are not reported."""
        texts = texts.cast(self.names.type)
        node, rule = self._resolve_whole(texts)
        self._forget_namesakes(node, rule)
        row = np.flatnonzero(node >= 0)
        ambiguous = node == _SEVERAL
        matches = [(row, node[row], rule[row])]

        members = group_members(pc.if_else(pa.array(node == _NONE), texts, None))
        if len(group := to_numpy(pc.list_parent_indices(members))):
            member_node, own_rule = self._resolve_whole(members.flatten())
            member_rule = _FIRST_GROUP_RULE + 2 * _IS_ALIAS[own_rule] + (np.diff(group, prepend=-1) == 0)
            found = np.flatnonzero(member_node >= 0)
            found = found[np.unique(group[found].astype(np.int64) << 32 | member_node[found], return_index=True)[1]]
            matches.append((group[found], member_node[found], member_rule[found]))
            ambiguous[np.setdiff1d(group[member_node == _SEVERAL], group[found])] = True

        row, node, rule = (np.concatenate(column) for column in zip(*matches, strict=True))
        order = np.argsort(row, kind="stable")
        return Resolution(texts, row[order], node[order], rule[order], ambiguous, np.zeros(len(texts), bool))

    def candidates(self, texts: pa.Array) -> list[list[int]]:
        """Return the nodes between which each of some ambiguous texts leaves the choice open."""
        wanted, found = _Spellings(texts.cast(self.names.type)), [list[int]() for _ in range(len(texts))]
        for spelling, field in RULES[:_FIRST_GROUP_RULE]:
            if field in self._fields and not all(found):
                known, owner = self._near(wanted, field)
                for asked, offered in wanted.comparisons(spelling, known):
                    hits = np.flatnonzero(to_numpy(pc.is_in(offered.cast(asked.type), asked)))
                    owners: dict[str, set[int]] = {}
                    for text, node in zip(offered.take(hits).to_pylist(), owner[hits].tolist(), strict=True):
                        owners.setdefault(text, set()).add(node)
                    pairs = zip(found, asked.to_pylist(), strict=True)
                    found = [nodes or sorted(owners.get(text, ())) for nodes, text in pairs]
        return found

    @cached_property
    def species(self) -> SpeciesGuess | None:
        """The species that the nodes seem to be genes of, if anything tells."""
        own = guess_species(self.labels, self.names)
        if (own and own.is_sure) or "alias" not in self._fields:
            return own
        return species_among(self._fields["alias"][0].exact, len(self.names)) or own

    def to_data(self) -> dict[str, Any]:
        """Return the texts and the rules as plain data, for a static site's ``resolver.js``."""
        fields: dict[str, Any] = {field: {"texts": [], "owners": []} for field in _FIELDS}
        for field, (known, owner) in self._fields.items():
            fields[field] = {"texts": known.exact.to_pylist(), "owners": None if field == "name" else owner.tolist()}
        matching = {"rules": RULES[:_FIRST_GROUP_RULE], "numbered": self._numbered_fields, **patterns_for_javascript()}
        matching |= {"aliasesCountNodes": self._aliases_count_nodes, "aliasFields": list(_RANKS)}
        return {"fields": fields, "matching": matching}

    def _resolve_whole(self, texts: pa.Array) -> tuple[Ints, Ints]:
        """Return each text's node (or ``_NONE`` or ``_SEVERAL``) and its rule, without taking groups apart."""
        encoded = pc.dictionary_encode(texts, null_encoding="encode")
        texts, position = encoded.dictionary, to_numpy(encoded.indices)
        node, rule = np.full(len(texts), _NONE, np.int32), np.zeros(len(texts), np.int32)
        waiting, wanted = np.flatnonzero(to_numpy(texts.is_valid())), _Spellings(texts)
        for_numbers, near = self._fields_for_numbers(wanted), cache(partial(self._near, wanted))
        for number, (spelling, field) in enumerate(RULES[:_FIRST_GROUP_RULE]):
            if len(waiting) and field in self._fields and len(near(field)[1]):
                known, owner = near(field)
                for asked, offered in wanted.comparisons(spelling, known):
                    node[waiting], rule[waiting] = _only_owner(asked.take(waiting), offered, owner), number
                    if field not in for_numbers:
                        node[waiting[wanted.is_number[waiting]]] = _NONE
                    if not len(waiting := waiting[node[waiting] == _NONE]):
                        break
        return node[position], rule[position]

    def _forget_namesakes(self, node: Ints, rule: Ints) -> None:
        """Take back the matches with another species' nodes that rest on letter case, or on an alias among symbols."""
        if self._taxa is not None:
            row = np.flatnonzero(node >= 0)
            is_recased, by_label = (
                np.array([known.is_of((kind,)) for known in RULES])[rule[row]] for kind in ("case", "label")
            )
            is_weak = is_recased | (_IS_ALIAS[rule[row]] & (by_label.sum() * 2 > len(row)))
            node[row[are_namesakes(self._taxa[node[row]], is_weak)]] = _NONE

    def _fields_for_numbers(self, wanted: _Spellings) -> set[str]:
        """Return the fields in which the bare numbers among some texts are looked up.

        Where several fields are numbered throughout, such as names from 0 and aliases from Entrez, each is a database
        of its own, and only the one that knows most of the numbers counts. A number among aliases that are otherwise
        words is a nickname, such as the weight of a protein, and no identifier. Aliases that only count the nodes are
        a graph file's own ids, so they are used only if every number is one of them.
        """
        if not wanted.is_number.any():
            return set(self._fields)
        numbered = list(self._numbered_fields)
        fields = self._fields.keys() - {*_RANKS, *numbered}
        numbers = wanted.plain.filter(pa.array(wanted.is_number)).unique()

        def known(field: str) -> int:
            return pc.sum(pc.is_in(numbers, self._near(_Spellings(numbers), field)[0].plain)).as_py()

        if self._aliases_count_nodes and known("alias") < len(numbers):
            numbered.remove("alias")
        if len(numbered) > 1:
            numbered = [max(numbered, key=known)]
        return fields.union(numbered)

    @cached_property
    def _numbered_fields(self) -> list[str]:
        return list(filter(self._is_numbered, self._fields))

    def _is_numbered(self, field: str) -> bool:
        """Return whether at least half of the nodes that have this field have a bare number in it."""
        if field in ("previous", "synonym"):
            return False
        known, owner = self._fields[field]
        numbered, having = (np.count_nonzero(np.bincount(nodes)) for nodes in (owner[known.is_number], owner))
        return bool(numbered * 2 >= having > 0)

    @cached_property
    def _aliases_count_nodes(self) -> bool:
        return "alias" in self._numbered_fields and bool(self.numbers("alias")[-1] <= len(self.names))

    @cached_property
    def clash_rate(self) -> float:
        """The share of nodes whose label is also an alias of another node."""
        if "alias" not in self._fields:
            return 0.0
        known, owner = self._fields["alias"]
        labelled = to_numpy(pc.fill_null(pc.index_in(known.exact, self.labels), -1))
        is_others = (labelled >= 0) & to_numpy(pc.not_equal(known.exact, self.labels.take(owner)))
        return len(np.unique(labelled[is_others])) / max(len(self.labels), 1)

    def numbers(self, field: str) -> Ints:
        """Return the distinct bare numbers among the nodes' names, labels, aliases or symbols, sorted."""
        known = self._fields[field][0]
        return np.unique(to_numpy(known.plain.filter(pa.array(known.is_number)).cast(pa.int64())))


def naming_fingerprint(network: Network) -> list[str]:
    """Return texts that change whenever a name, a label, an alias or a gene symbol of a network's nodes does."""
    return [network.record.fingerprint(subject) for subject in ("nodes", "aliases", KIND)]


def _only_owner(asked: pa.Array, offered: pa.Array, owner: Ints) -> Ints:
    """Return the node that owns each asked text among the offered ones, or ``_NONE`` or ``_SEVERAL``.

    Only the shorter column is hashed, so a short list costs one scan of a large network, and the other way round.
    """
    offered = offered.cast(asked.type)
    distinct = min(asked, offered, key=len).unique()
    code, asked_code = (to_numpy(pc.fill_null(pc.index_in(texts, distinct), -1)) for texts in (offered, asked))
    code, owner = code[code >= 0], owner[code >= 0]
    found = np.full(len(distinct) + 1, _NONE, np.int32)
    found[code] = owner
    found[code[found[code] != owner]] = _SEVERAL
    return found[asked_code]
