"""Attaching a table to a network: adding its columns to the nodes or edges that its rows name."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc
from ..errors import FabricmapError
from ..graph import Graph
from ..network.match_table import match_table
from ..network.namesakes import taxa_among
from ..network.other_species import species_mismatch
from ..network.resolver import RULES, NodeResolver, Resolution
from ..readers.base import ReadOptions
from ..readers.tables.column_names import ALIASES, LABEL, matching_columns, normalised_heading
from ..readers.tables.column_roles import NODE_ROLES
from ..readers.tables.edge_list import marker_as_null, split_lists
from ..reports import AttachmentReport, Guess
from ..schema.columns import one_value_per_owner, take_rows
from ..text.interfaces import override_hint
from .edge_matching import EdgeMatches, match_edges
from .experiment_tables import add_node_columns
from .gene_tables import GeneTable
from .key_column import choose_key
from .match_reports import MAX_TO_CHECK, are_indirect_matches_exceptions, list_matches, warn_of_rows
from .network_attributes import NetworkAttributes
from .node_matching import match_nodes
from .whole_table import WholeTable, read_whole_table

_ADD_VALUES = "Add a column of values."


def add_table(
    graph: Graph,
    attributes: NetworkAttributes,
    source: Any,
    options: ReadOptions,
    *,
    encoding: str | None = None,
    member: str | None = None,
    symbols: pa.Table | None = None,
    taxa: Ints | None = None,
) -> AttachmentReport:
    """Add the columns of a file or a data frame to ``attributes``, and report what matched.

    The table may be about nodes or about edges. Rows that name no node or edge are left out. ``symbols`` holds the gene
    symbols that the network's annotations give its nodes, and ``taxa`` their species if ``attributes`` lacks those.
    """
    report = AttachmentReport()
    taxa = taxa_among(attributes.node_attributes) if taxa is None else taxa
    resolver = NodeResolver(attributes.names, attributes.labels, attributes.aliases, symbols, taxa)
    table = read_whole_table(source, options, resolver, report, encoding=encoding, member=member)
    if matches := match_edges(graph, table, resolver, report):
        _add_to_edges(graph, attributes, table, matches, report)
    elif genes := GeneTable.recognise(table):
        _add_genes(attributes, genes, resolver, report)
    else:
        _add_to_nodes(attributes, table, resolver, report)
    return report


def _add_to_edges(
    graph: Graph, attributes: NetworkAttributes, table: WholeTable, matches: EdgeMatches, report: AttachmentReport
) -> None:
    columns = _other_columns(table, [*matches.keys, table.index], matches.row)
    if not columns:
        raise FabricmapError("the table has nothing but the names of edges", file=report.file, cure=_ADD_VALUES)

    def titles(edges: Ints) -> pa.Array:
        ends = (attributes.labels.take(end[edges]) for end in (graph.source, graph.target))
        return pc.binary_join_element_wise(*ends, " – ")

    report.attributes = list(columns)
    report.warnings += attributes.add_attributes("edge", columns, matches.edge, graph.edge_count, titles)


def _add_to_nodes(
    attributes: NetworkAttributes, table: WholeTable, resolver: NodeResolver, report: AttachmentReport
) -> None:
    """Add the table's columns to the nodes, as labels, aliases and attributes."""
    choice = choose_key(table, resolver, report.file)
    key = choice.key.index

    def with_role(role: str, candidates: list[int]) -> list[int]:
        if role in table.roles:
            return [] if (chosen := table.roles[role]) is None else [chosen]
        return [index for index in candidates if index != key and table.names[index] in table.values]

    labels = with_role("label", matching_columns(table.names, LABEL))[:1]
    aliases = with_role("aliases", matching_columns(table.names, ALIASES))
    _note_roles(table, dict(zip(NODE_ROLES, ([key], labels, aliases), strict=True)), report)
    found = match_nodes(table, choice, resolver, report)

    # The names in the row of a protein group are those of all its members, so no one member gets them.
    node = found.without(found.by("leader", "member")).node_of_row
    for index in labels:
        text = table.texts[index]
        # R writes NA for a missing name. A marker that occurs only once may be a gene's name, so it is kept.
        for marker in ("NA", "-", "#N/A"):
            text = marker_as_null(text, marker) if (pc.sum(pc.equal(text, marker)).as_py() or 0) > 1 else text
        attributes.relabel(given := one_value_per_owner(text, node, len(attributes.names), least=True)[0])
        report.guesses.append(f"Labels from {table.title(index)}: {len(given) - given.null_count:,}.")
    for index in aliases:
        known = len(attributes.aliases)
        attributes.add_aliases(node, _alias_lists(table, index))
        report.guesses.append(f"New aliases from {table.title(index)}: {len(attributes.aliases) - known:,}.")
    only_names = [
        index for index in labels + aliases if normalised_heading(table.names[index]) in ("label", "aliases", "alias")
    ]
    columns = _other_columns(table, [key, *choice.row_names, *only_names], found.row)
    if not columns and not only_names:
        raise FabricmapError("the table has nothing but the names of nodes", file=report.file, cure=_ADD_VALUES)
    if len(report.indirect_matches) > MAX_TO_CHECK and are_indirect_matches_exceptions(found):
        name = table.names[key] or "key"
        columns[name] = table.texts[key].take(found.row)
        report.warnings.append(f"To check all the matches by alias or letter case, compare {name} with the labels.")
    add_node_columns(attributes, columns, found.node, report)


def _add_genes(
    attributes: NetworkAttributes, genes: GeneTable, resolver: NodeResolver, report: AttachmentReport
) -> None:
    """Give the nodes their symbols as labels, all their identifiers as aliases, and the columns as attributes."""
    table, count = genes.table, len(attributes.names)
    report.guesses.append(f"This is {genes.provider}'s table of genes, so all its kinds of identifier become aliases.")
    gene = np.full(count, -1)
    if table.roles.get("name") is None and len((found := genes.find(attributes)).row):
        gene[found.row] = found.node
        _report_genes(found, genes, resolver, report)
    else:
        found = match_nodes(table, choose_key(table, resolver, report.file), resolver, report)
        gene[found.node] = found.row
    node = np.flatnonzero(gene >= 0)

    known, label = len(attributes.aliases), table.roles.get("label", genes.symbol_column)
    if label is not None:
        attributes.relabel(given := take_rows(marker_as_null(table.texts[label], "-"), gene))
        _note_roles(table, {"label": [label]}, report)
        report.guesses.append(f"Labels from {table.title(label)}: {len(given) - given.null_count:,}.")
    if (extra := table.roles.get("aliases")) is not None:
        attributes.add_aliases(node, _alias_lists(table, extra).take(gene[node]))
    if extra is not None or "aliases" not in table.roles:
        genes.names.give_to_nodes(attributes, gene)
        report.guesses.append(f"New aliases: {len(attributes.aliases) - known:,}.")
    names = attributes.names.take(node)
    repeating_names = [index for index in genes.kinds if table.texts[index].take(gene[node]).equals(names)]
    columns = _other_columns(table, [*repeating_names, table.index], gene[node])
    report.attributes = list(columns)
    report.warnings += attributes.add_attributes("node", columns, node, count)


def _report_genes(found: Resolution, genes: GeneTable, resolver: NodeResolver, report: AttachmentReport) -> None:
    """Report how the nodes were found in a table of genes. Most of its rows are expected to name no node."""
    symbols = genes.resolver.labels
    as_rows = replace(found, texts=symbols, row=found.node, node=found.row)
    identifiers = (genes.table.texts[index] for index, kind in genes.kinds.items() if kind in ("hgnc", "id"))
    if mismatch := species_mismatch(as_rows, resolver, *identifiers):
        if mismatch.is_hopeless:
            raise mismatch.error(report.file)
        report.warnings.append(mismatch.warning)
    report.matched, report.unmatched_rows = len(found.row), len(symbols) - len(np.unique(found.node))
    # To the resolver over the genes, a symbol is a name and an identifier is an alias.
    titles = [rule.title.replace("by name", "by symbol").replace("by alias", "by identifier") for rule in RULES]
    report.matched_by = dict(Counter(titles[rule] for rule in np.sort(found.rule).tolist()))
    counts = ", ".join(f"{count:,} {title}" for title, count in report.matched_by.items())
    report.guesses.append(f"Nodes matched: {counts}.")
    report.matches = match_table(found, genes.resolver, titles=titles)
    if (is_weak := found.by("previous", "synonym", "case")).any():
        pairs = resolver.names.take(found.row[is_weak]), symbols.take(found.node[is_weak])
        report.indirect_matches = dict(zip(*(texts.to_pylist() for texts in pairs), strict=True))
        listed = list_matches(found, is_weak, genes.resolver, 20)
        report.warnings.append(f"Check that these matches by an old name or letter case are the same genes: {listed}.")
    warn_of_rows(report, "Nodes that the table lacks", found.texts, found.unknown)
    warn_of_rows(report, "Nodes that fit several genes, or the gene of another node", found.texts, found.ambiguous)


def _note_roles(table: WholeTable, roles: dict[str, list[int]], report: AttachmentReport) -> None:
    """Record the columns whose roles were guessed."""
    guessed = [
        (role, table.names[index])
        for role, indexes in roles.items()
        for index in indexes
        if role not in table.roles and table.names[index]
    ]
    if guessed:
        listed = ", ".join(f"{role}={name}" for role, name in guessed)
        sentence = f"The columns are {listed}{override_hint('columns', flag='column')}."
        report.guesses.append(Guess(sentence, **dict(reversed(guessed))))


def _alias_lists(table: WholeTable, index: int) -> pa.Array:
    column = table.values.get(table.names[index])
    if column is not None and column.type == pa.list_(pa.string()):
        return contiguous(column)
    text = marker_as_null(table.texts[index], "-")
    if pc.all(pc.match_substring_regex(text, r'^\[(".*")?\]$')).as_py():  # An exported table holds lists as JSON.
        with suppress(ValueError, pa.ArrowException):
            return pa.array([cell and json.loads(cell) for cell in text.to_pylist()], pa.list_(pa.string()))
    return split_lists(text, separator=r"\||///|[,;] ")


def _other_columns(table: WholeTable, used: Sequence[int | None], rows: Ints) -> dict[str, pa.Array]:
    """Return some rows of the columns that are not ``used``."""
    names = [name for index, name in enumerate(table.names) if index not in used]
    return {name: take_rows(table.values[name], rows) for name in names if name in table.values}
