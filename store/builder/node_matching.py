"""Deciding which rows of a table give their values to which nodes, and reporting every row that does not.

One gene's symbol is often an alias of another. If that other gene is a node whose own row is absent, the alias would
give it a wrong value, so such matches are checked against whatever evidence the table and the network hold.
"""

import numpy as np

from ..arrays import Bools
from ..network.match_table import match_table
from ..network.resolver import NodeResolver, Resolution
from ..readers.tables.column_roles import columns_option
from ..reports import AttachmentReport
from ..text.messages import counted
from .key_column import IdColumn, KeyChoice
from .match_reports import list_matches, note_counts, note_indirect_matches, warn_of_rows
from .whole_table import WholeTable

_MAX_WRONG_SHARE = 0.05
"""Unconfirmed matches by alias are left out if more than this share of them is expected to be wrong."""


def match_nodes(table: WholeTable, choice: KeyChoice, resolver: NodeResolver, report: AttachmentReport) -> Resolution:
    """Return the matches that give nodes their values, and add to ``report`` how they and the other rows fared."""
    every = choice.key.found
    key_title = table.title(choice.key.index)
    # Where most rows match by alias, the aliases are another database's ids, and not a gene's former symbols.
    has_stray_aliases = every.by("alias").sum() * 2 <= len(every.row)
    reasons: dict[int, str] = {}
    if choice.other_species:
        report.warnings.append(choice.other_species.warning)

    def warn(what: str, matches: Resolution, which: Bools, advice: str = "") -> None:
        if which.any():
            reasons.update(dict.fromkeys(matches.row[which].tolist(), what.removeprefix("Rows left out ")))
            report.warnings.append(f"{what}: {list_matches(matches, which, resolver)}.{advice}")

    found, is_confirmed = every, np.zeros(len(every.texts), bool)
    for witness in choice.witnesses:
        agrees, contradicts = _testimony(found, witness, bool(has_stray_aliases))
        is_confirmed[found.row[agrees]] = True
        warn(f"Rows left out because {table.title(witness.index)} names another gene", found, contradicts)
        found = found.without(contradicts)

    kept = found.one_source_per_node()
    warn("Rows left out because their node has a row that matches it more closely", found, kept.outranked[found.row])
    warn("Rows left out because different identifiers lead to one node", found, kept.ambiguous[found.row])
    unconfirmed = kept.by("alias") & ~is_confirmed[kept.row]
    if has_stray_aliases and (wrong := _expected_wrong(every, resolver)) > _MAX_WRONG_SHARE * unconfirmed.sum() > 0:
        advice = (
            f" So many of this table's identifiers are also aliases of other genes that about"
            f" {min(wrong / unconfirmed.sum(), 1):.0%} of these would be wrong. To keep the right ones, spell them as"
            " the network does, or add a column of the nodes' own ids."
        )
        warn("Rows left out because they match only by alias", kept, unconfirmed, advice)
        kept = kept.without(unconfirmed)

    report.matched = len(np.unique(kept.node))
    report.matches = match_table(every, resolver, kept, reasons)
    note_counts(kept, key_title, report)
    note_indirect_matches(kept, kept.by("alias", "case") & ~is_confirmed[kept.row], resolver, report)
    for rival in choice.rivals[:1]:
        option = columns_option(name=table.reference(rival.index))
        report.warnings.append(
            f"The key is {key_title}, but {table.title(rival.index)} names other nodes in the same rows."
            f" Use {option} if the values are about those."
        )
    if choice.may_count_rows:
        report.warnings.append(
            f"The numbers in {key_title} were taken for the nodes' ids. If they only count the rows, the values are on"
            f" the wrong nodes: add a column of ids, and choose it with {columns_option(name='COLUMN')}."
        )
    report.unmatched_rows = len(every.texts) - every.texts.null_count - len(np.unique(kept.row))
    warn_of_rows(report, "Rows that name no node of the network", every.texts, every.unknown)
    warn_of_rows(report, "Rows left out as ambiguous, since they fit several nodes", every.texts, every.ambiguous)
    if every.texts.null_count:
        report.warnings.append(f"Left out {counted(every.texts.null_count, 'row')} with nothing in {key_title}.")
    return kept


def _testimony(found: Resolution, witness: IdColumn, has_stray_aliases: bool) -> tuple[Bools, Bools]:
    """Return which matches another column of the same rows confirms, and which it contradicts."""
    theirs = witness.found
    node = theirs.node_of_row[found.row]
    distance = np.zeros(len(theirs.texts), np.int64)
    distance[theirs.row] = theirs.distance
    agrees = node == found.node
    is_weak = found.by("case") | (found.by("alias") & has_stray_aliases)
    names_another = (node >= 0) & ~agrees & (is_weak | (distance[found.row] < found.distance))
    # An id that no node has is another gene's too, if the column's ids are otherwise the ones that the nodes have.
    is_unknown = theirs.unknown[found.row]
    firm = ~is_weak & (agrees | is_unknown)
    knows_the_nodes = firm.any() and agrees[firm].mean() >= 0.8
    holds_names = theirs.by("name").mean() > 0.5
    is_foreign = is_unknown & knows_the_nodes & (is_weak | (holds_names & found.by("label")))
    return agrees, (names_another | is_foreign) & ~found.by("leader", "member")


def _expected_wrong(found: Resolution, resolver: NodeResolver) -> float:
    """Estimate how many nodes without a row of their own are reached, through an alias, by another gene's row.

    An alias that reaches a node which has its own row is such a clash for certain, so these give the rate for a node.
    Where they are few, the network fills in, with the weight of one clash: the genes that it lacks are as likely to be
    some node's alias as the genes that it has.
    """
    by_alias, rows, nodes = found.by("alias"), len(found.texts), len(resolver.names)
    if rows < 30 or max(rows, nodes) < 100:  # Too few for a rate, and few enough for the user to check.
        return 0.0
    with_own_row = np.unique(found.node[~by_alias])
    clashes = len(np.intersect1d(found.node[by_alias], with_own_row))
    expected_rate = resolver.clash_rate * (found.unknown.sum() + by_alias.sum()) / nodes
    if expected_rate:
        rate = (clashes + 1) / (len(with_own_row) + 1 / expected_rate)
    else:
        rate = clashes / max(len(with_own_row), 1)
    return rate * (nodes - len(with_own_row))
