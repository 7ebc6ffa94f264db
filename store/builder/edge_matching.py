"""Matching the rows of a table to edges, by two columns of nodes or by Cytoscape's titles such as ``A (pp) B``."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, pc, to_numpy
from ..errors import FabricmapError
from ..graph import Graph
from ..network.match_table import outcome_table
from ..network.resolver import NodeResolver, Resolution, closest_matches
from ..readers.tables.column_names import RELATION, end_columns, matching_columns
from ..readers.tables.column_roles import columns_option
from ..reports import AttachmentReport, Guess
from ..text.interfaces import override_hint
from ..text.messages import examples
from .key_column import without_missing_markers
from .match_reports import note_counts, note_indirect_matches, warn_of_rows
from .whole_table import WholeTable

_MAX_TITLE_CANDIDATES = 30
"""How many columns are tried as the edges' titles."""


@dataclass(frozen=True, eq=False)
class EdgeMatches:
    """The rows that give edges their values, as matches of a row and an edge."""

    keys: list[int]
    """The columns that name the edges."""
    row: Ints
    edge: Ints
    ends: Resolution
    """The nodes of all the rows' sources, followed by those of their targets."""
    left_out: Bools
    """For each row, whether it names an edge, but another row does so more closely or under other identifiers."""


def match_edges(
    graph: Graph, table: WholeTable, resolver: NodeResolver, report: AttachmentReport
) -> EdgeMatches | None:
    """Match a table's rows to edges, and add to ``report`` how they fared. Return None for a table of nodes."""
    if table.roles.get("name") is not None:
        return None
    matches = _by_end_columns(graph, table, resolver, report) or _by_titles(graph, table, resolver, report)
    if matches is None:
        return None
    report.to, report.matched = "edges", len(np.unique(matches.edge))
    is_matched = np.zeros(len(matches.left_out), bool)
    is_matched[matches.row] = True
    ends = matches.ends.without(~np.tile(is_matched, 2)[matches.ends.row])
    note_counts(ends, " and ".join(map(table.title, matches.keys[:2])), report)
    note_indirect_matches(ends, ends.by("alias", "case"), resolver, report)

    keys = [table.texts[key] for key in matches.keys[:2]]
    titles = pc.binary_join_element_wise(*keys, " – ", null_handling="replace")
    is_missed = (to_numpy(keys[0].is_valid()) | to_numpy(keys[-1].is_valid())) & ~is_matched
    is_ambiguous = is_missed & matches.ends.ambiguous.reshape(2, -1).any(axis=0)
    report.unmatched_rows = int(is_missed.sum())
    filled = pc.if_else(pa.array(is_matched | is_missed), titles, None)
    report.matches = outcome_table(filled, is_matched, is_ambiguous, matches.left_out)
    for what, rows in (
        ("Rows that name no edge of the network", is_missed & ~is_ambiguous & ~matches.left_out),
        ("Rows left out as ambiguous, since an end fits several nodes", is_ambiguous),
        ("Rows left out because another row names their edge by other identifiers", matches.left_out),
    ):
        warn_of_rows(report, what, titles, rows)
    return matches


def _by_end_columns(
    graph: Graph, table: WholeTable, resolver: NodeResolver, report: AttachmentReport
) -> EdgeMatches | None:
    guessed = end_columns(table.names) or (None, None)
    source, target = table.roles.get("source", guessed[0]), table.roles.get("target", guessed[1])
    if source is None or target is None:
        return None
    roles = {"source": source, "target": target}
    relation = table.roles.get("relation", next(iter(matching_columns(table.names, RELATION)), None))
    relations = None if relation is None else table.texts[relation]
    if relation is not None and relations is not None:
        if "relation" in table.roles or set(graph.relations) & set(relations.unique().to_pylist()):
            roles["relation"] = relation
        else:
            relations = None
    matches = _match(graph, resolver, list(roles.values()), table.texts[source], table.texts[target], relations)
    if len(matches.edge):
        chosen = {role: table.names[index] for role, index in roles.items()}
        sentence = f"Edges are named by {', '.join(chosen.values())}{override_hint('columns', flag='column')}."
        report.guesses.append(Guess(sentence, **{role: chosen[role] for role in chosen if role not in table.roles}))
        return matches
    if "source" in table.roles or (matches.ends.node_of_row >= 0).reshape(2, -1).any(axis=1).all():
        cure = (
            f"Its nodes have names such as {examples(graph.names[:3].to_pylist())}, and a directed edge matches only"
            f" from its source to its target. Choose the ends with {columns_option(source='COLUMN', target='COLUMN')},"
            f" or use {columns_option(name='COLUMN')} if the table is about nodes."
        )
        raise FabricmapError("no row has the two ends of an edge of the network", file=report.file, cure=cure)
    return None


def _by_titles(graph: Graph, table: WholeTable, resolver: NodeResolver, report: AttachmentReport) -> EdgeMatches | None:
    for index, titles in enumerate(table.texts[:_MAX_TITLE_CANDIDATES]):
        if not pc.all(pc.match_substring_regex(titles[:100], r". (shdw)?\(.*\) .")).as_py():
            continue
        # Names may hold brackets too, so a title is parted at a relation that the network has.
        relation = "|".join(map(re.escape, graph.relations))
        parts = pc.extract_regex(titles, rf"(?s)^(?P<source>.+?) \((?P<relation>{relation})\) (?P<target>.+)$")
        source, relations, target = parts.flatten()
        if len((matches := _match(graph, resolver, [index], source, target, relations)).edge):
            name = table.names[index] or "the keys"
            report.guesses.append(f"Edges are named by {name}{override_hint('columns', flag='column')}.")
            return matches
    return None


def _match(
    graph: Graph,
    resolver: NodeResolver,
    keys: list[int],
    source: pa.Array,
    target: pa.Array,
    relations: pa.Array | None,
) -> EdgeMatches:
    """Give each edge the rows that name its ends most closely, and of those the ones that have them in its order."""
    ends = resolver.resolve(without_missing_markers(pa.concat_arrays([source, target]), resolver))
    one, other = ends.node_of_row.reshape(2, -1)
    nodes = np.int64(graph.node_count)
    wanted = np.where((one < 0) | (other < 0), -1, one * nodes + other)
    forward, backward = graph.source * nodes + graph.target, graph.target * nodes + graph.source
    if relations is not None:
        relation = to_numpy(pc.fill_null(pc.index_in(relations, pa.array(graph.relations, pa.string())), -1))
        count = len(graph.relations)
        wanted = np.where((wanted < 0) | (relation < 0), -1, wanted * count + relation)
        forward, backward = forward * count + graph.relation, backward * count + graph.relation
    backward = np.where(graph.directed | (graph.source == graph.target), -1, backward)
    row, position = _equal_pairs(wanted, np.concatenate([forward, backward]))
    is_backward, edge = np.divmod(position, max(graph.edge_count, 1))

    distance = np.zeros(len(ends.texts), np.int64)
    distance[ends.row] = ends.distance
    texts = pc.binary_join_element_wise(source.take(row), target.take(row), "\t")
    closeness = distance.reshape(2, -1).sum(axis=0)[row]
    is_closest = closest_matches(edge, closeness, texts)[0]
    is_best, is_contested = closest_matches(edge, closeness * 2 + is_backward, texts)
    kept = is_best & ~is_contested
    left_out = np.zeros(len(source), bool)
    left_out[row[~is_closest | is_contested]] = True
    left_out[row[kept]] = False
    return EdgeMatches(keys, row[kept], edge[kept], ends, left_out)


def _equal_pairs(wanted: Ints, offered: Ints) -> tuple[Ints, Ints]:
    """Return the positions of every pair of a wanted and an offered key that are equal. Negative keys match nothing."""
    order = np.flatnonzero(wanted >= 0)
    order = order[np.argsort(wanted[order], kind="stable")]
    ordered = wanted[order]
    start = np.searchsorted(ordered, offered, "left")
    counts = np.searchsorted(ordered, offered, "right") - start
    position = np.repeat(np.arange(len(offered)), counts)
    return order[np.arange(len(position)) + (start - np.cumsum(counts) + counts)[position]], position
