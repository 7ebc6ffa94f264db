"""Building a graph in canonical order, with its attributes, from batches of named edges and nodes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Ints, contiguous, gather, pc, to_numpy
from ..errors import FabricmapError
from ..graph import DEFAULT_RELATION, Graph
from ..readers.base import EdgeBatch, NodeBatch, ReadOptions
from ..readers.streams import limits
from ..readers.tables.column_roles import arrows_note
from ..readers.tables.directions import follow_arrows, is_arrow
from ..reports import Guess, IngestReport
from ..runtime.progress import Progress, silent
from ..schema.columns import as_text, empty_as_null, one_value_per_owner, stack_tables, take_rows, to_storable
from ..text.interfaces import option_text
from ..text.messages import counted, examples
from .deduplicate import MergedEdges, merge_edges
from .network_attributes import NetworkAttributes
from .node_ids import Numbering
from .suspect_names import name_warnings, twin_warnings
from .suspect_weights import add_weight_notes


@dataclass(frozen=True, eq=False)
class BuiltNetwork:
    """A network that is ready to be stored.

    The arrays hold the layout that the file came with: ``x``, ``y`` and ``row`` for each node, and ``column`` and
    ``shadow_column`` for each edge. A value that the file lacks is NaN, and an array that it lacks is None.
    """

    graph: Graph
    details: NetworkAttributes
    """The labels, aliases and attributes."""
    x: Floats | None
    y: Floats | None
    row: Floats | None
    column: Floats | None
    shadow_column: Floats | None


def build_graph(batches: Iterable[EdgeBatch | NodeBatch], options: ReadOptions, report: IngestReport) -> Graph:
    """Build only the graph, without its attributes and its layout."""
    return build_network(batches, options, report).graph


def build_network(
    batches: Iterable[EdgeBatch | NodeBatch],
    options: ReadOptions,
    report: IngestReport,
    progress: Progress = silent,
    on_rows: Callable[[int], None] = lambda rows: None,
) -> BuiltNetwork:
    """Build a network from a reader's batches, and count in the report what is kept, merged and left out.

    ``on_rows`` is told after each batch how many rows of edges are held. ``progress`` covers what follows the batches.
    """
    builder = _Builder(options, report)
    for batch in batches:
        if isinstance(batch, EdgeBatch):
            builder.add_edges(batch)
            on_rows(sum(builder.sizes))
        else:
            builder.add_nodes(batch)
    return builder.finish(progress)


def count_rows(batches: Iterable[EdgeBatch | NodeBatch], options: ReadOptions) -> int:
    """Count the rows of edges that ``build_network`` would hold, without holding any."""
    builder = _Builder(options, IngestReport())
    return sum(len(builder.usable(batch).source) for batch in batches if isinstance(batch, EdgeBatch))


def _clean_names(column: pa.Array) -> pa.Array:
    return empty_as_null(as_text(to_storable(column)))


def _filter_batch(batch: Any, keep: Bools) -> Any:
    """Return the rows of a batch of edges or nodes that ``keep`` selects."""
    if keep.all():
        return batch
    members = {field.name: getattr(batch, field.name) for field in fields(batch)}
    kept = {name: column.filter(pa.array(keep)) for name, column in members.items() if hasattr(column, "filter")}
    return replace(batch, **kept)


def _join_field(batches: Sequence[Any], sizes: Sequence[int], name: str, kind: pa.DataType) -> pa.ChunkedArray | None:
    """Join the field ``name`` of all batches into one column. Return None if no batch has it."""
    parts = [getattr(batch, name) for batch in batches]
    if all(part is None for part in parts):
        return None
    filled = [
        pa.nulls(size, kind) if part is None else contiguous(part) for part, size in zip(parts, sizes, strict=True)
    ]
    return pa.chunked_array([part.cast(kind, safe=False) for part in filled], kind)


def _concatenate_numbers(numbers: list[Ints], positions: Iterable[int]) -> Ints:
    return np.concatenate([np.empty(0, np.int32), *(numbers[position] for position in positions)])


class _Builder:
    """Collects the batches of one file, and turns them into a network at the end."""

    def __init__(self, options: ReadOptions, report: IngestReport) -> None:
        self.options, self.report = options, report
        self.names, self.relations = Numbering(), Numbering()
        self.edges: list[EdgeBatch] = []
        """The batches of edges without their names and relations, which the two numberings hold."""
        self.sizes: list[int] = []
        self.sources: list[int] = []
        self.targets: list[int] = []
        self.relation_codes: list[Ints] = []
        self.nodes: list[NodeBatch] = []
        self.has_weights = False

    def usable(self, edges: EdgeBatch) -> EdgeBatch:
        """Return the rows that have both ends and are strong enough, and count the others in the report."""
        edges = replace(edges, source=_clean_names(edges.source), target=_clean_names(edges.target))
        keep = to_numpy(pc.and_(edges.source.is_valid(), edges.target.is_valid()))
        self.report.skipped += int((~keep).sum())
        weight = np.full(1, np.nan) if edges.weight is None else to_numpy(edges.weight.cast(pa.float64(), safe=False))
        self.has_weights = self.has_weights or not np.isnan(weight).all()
        if np.isinf(weight).any():
            row = int(np.isinf(weight).argmax())
            cause = f"the edge from {edges.source[row]} to {edges.target[row]} has an infinite weight"
            raise FabricmapError(cause, cure="Give it a number, or no weight.")
        if self.options.min_weight is not None:
            weak = keep & ~self.options.reaches_min_weight(np.where(np.isnan(weight), 1.0, weight))
            self.report.too_weak += int(weak.sum())
            keep &= ~weak
        return _filter_batch(edges, keep)

    def add_edges(self, edges: EdgeBatch) -> None:
        edges = self.usable(edges)
        count = len(edges.source)
        if not count:
            return
        encoded = (
            None
            if edges.relation is None
            else pc.dictionary_encode(_clean_names(edges.relation), null_encoding="encode")
        )
        if encoded is not None and self._has_arrows(edges, encoded.dictionary):
            self._add_along_arrows(edges, encoded.dictionary_decode())
            return
        self.sizes.append(count)
        if sum(self.sizes) > limits.MAX_EDGES:
            raise FabricmapError(f"the network has more than the limit of {limits.MAX_EDGES:,} edges")
        self.sources.append(self.names.add(edges.source))
        self.targets.append(self.names.add(edges.target))
        if encoded is None:
            self.relations.add(pa.array([DEFAULT_RELATION]))
            self.relation_codes.append(np.broadcast_to(np.int32(0), count))
        else:
            self.relations.add(pc.fill_null(encoded.dictionary, DEFAULT_RELATION))
            self.relation_codes.append(to_numpy(encoded.indices))
        self.edges.append(replace(edges, source=pa.nulls(0), target=pa.nulls(0), relation=None))

    def _has_arrows(self, edges: EdgeBatch, relations: pa.Array) -> bool:
        """Return whether some relations are arrows, and neither the file nor the user has settled the directions."""
        if edges.directed is not None or "directed" in self.options.columns:
            return False
        return any(map(is_arrow, relations.filter(pc.less(pc.utf8_length(relations), 7)).to_pylist()))

    def _add_along_arrows(self, edges: EdgeBatch, relation: pa.Array) -> None:
        edges, arrows = follow_arrows(replace(edges, relation=relation), relation)
        if (note := arrows_note("among the relations")) not in self.report.guesses:
            self.report.guesses.append(Guess(note, arrows=sorted(pc.unique(arrows).drop_null().to_pylist())))
        self.add_edges(replace(edges, relation=pc.coalesce(arrows, edges.relation)))

    def add_nodes(self, nodes: NodeBatch) -> None:
        nodes = replace(nodes, name=_clean_names(nodes.name))
        nodes = _filter_batch(nodes, to_numpy(nodes.name.is_valid()))
        self.nodes.append(nodes)
        if not nodes.if_linked:
            self.names.add(nodes.name)

    def finish(self, progress: Progress) -> BuiltNetwork:
        progress("Numbering the nodes", 0.0)
        names, numbers = self.names.finish()
        progress("Merging edges", 0.35)
        source, target = _concatenate_numbers(numbers, self.sources), _concatenate_numbers(numbers, self.targets)
        del numbers
        relations, numbers = self.relations.finish()
        if len(relations) > 1:
            relation = np.concatenate([part[codes] for part, codes in zip(numbers, self.relation_codes, strict=True)])
        else:
            relation = np.broadcast_to(np.int32(0), len(source))
        self.relation_codes.clear()

        def floats(name: str) -> Floats | None:
            column = _join_field(self.edges, self.sizes, name, pa.float64())
            return None if column is None else np.concatenate([np.empty(0), *map(np.asarray, column.chunks)])

        directed = self._directed(relation, relations)
        weight, column, shadow_column = floats("weight"), floats("column"), floats("shadow_column")
        # Adding zero turns -0 into 0.
        weight = np.broadcast_to(np.nan, len(source)) if weight is None else np.add(weight, 0.0, out=weight)
        attributes = stack_tables(
            [(batch.attributes, size) for batch, size in zip(self.edges, self.sizes, strict=True)], self.report.warnings
        )
        states_directions = any(batch.directed is not None for batch in self.edges)
        self.edges.clear()

        column_rank = None if column is None else np.nan_to_num(column, nan=-1).astype(np.int64)
        merged = merge_edges(source, target, relation, directed, weight, attributes, column_rank)
        progress("Merging edges", 0.75)
        kept = merged.kept
        self.report.nodes, self.report.edges, self.report.duplicates = len(names), len(kept), len(source) - len(kept)
        self._report_oddities(merged)
        if len(merged.opposed) and not merged.both_ways and not states_directions:
            one, other = (names[int(end[merged.opposed[0]])].as_py() for end in (source, target))
            self.report.warnings.append(
                f"Rows that name the same two nodes in opposite orders were merged, for"
                f" {counted(len(merged.opposed), 'pair')} such as {one} and {other}, though other pairs are listed one"
                f" way only. If the edges have a direction, use {option_text('directed', '*')}."
            )
        self.report.warnings += [
            *name_warnings(names),
            *twin_warnings(names, "Names"),
            *twin_warnings(relations, "Relations"),
        ]

        nodes = _NodeRows(self.nodes, names)
        details = nodes.details(self.report)
        details.edge_attributes.update({name: take_rows(values, kept) for name, values in attributes.items()})
        source = gather(source, kept)  # One at a time, so that each array goes before the next is made.
        target = gather(target, kept)
        weight = gather(weight, kept)
        relation = gather(relation, kept)
        directed = gather(directed, kept) if directed.any() else np.zeros(len(kept), bool)
        if self.has_weights:
            add_weight_notes(weight, self.report)
        graph = Graph(names, details.labels, source, target, relation, tuple(relations.to_pylist()), directed, weight)
        columns = (None if values is None else values[kept] for values in (column, shadow_column))
        return BuiltNetwork(graph, details, nodes.floats("x"), nodes.floats("y"), nodes.floats("row"), *columns)

    def _directed(self, relation: Ints, relations: pa.Array) -> Bools:
        """Return for each edge whether it is directed, either by the file or by the user's choice of relations."""
        stated = _join_field(self.edges, self.sizes, "directed", pa.bool_())
        directed = np.zeros(len(relation), bool) if stated is None else to_numpy(pc.fill_null(stated, False))
        if self.options.directed:
            known = relations.to_pylist()
            asked = set(self.options.directed)
            directed |= np.array([name in asked or "*" in asked for name in known], bool)[relation]
            for name in sorted(asked - {"*", *known}):
                self.report.warnings.append(
                    f"{option_text('directed')}: no edge has the relation {name!r}. There is: {examples(known, 8)}."
                )
        if (code := pc.index(relations, "pd").as_py()) >= 0 and not directed[relation == code].any():
            self.report.guesses.append(
                f"The relation pd (protein-DNA) is undirected, unless you give pd to {option_text('directed')}."
            )
        return directed

    def _report_oddities(self, merged: MergedEdges) -> None:
        report, cure = self.report, f"If the edges have a direction, use {option_text('directed', '*')}."
        if merged.attributes_differ:
            report.warnings.append(f"Each pair is listed both ways, and only one way's attributes were kept. {cure}")
        elif merged.both_ways:
            report.guesses.append(f"Each pair is listed both ways, and is one undirected edge. {cure}")
        elif merged.weights_differ:
            report.warnings.append(f"Each pair is listed both ways with different weights, and is two edges. {cure}")
        if report.nodes and not report.edges:
            report.warnings.append("There are nodes, but no edges.")
        if self.options.min_weight is not None and not self.has_weights:
            cure = f"Try {option_text('columns', {'weight': 'COLUMN'}, flag='column')}."
            report.warnings.append(f"No edge has a weight, so {option_text('min_weight')} took each as 1. {cure}")


class _NodeRows:
    """The rows of all batches of nodes, each matched to its node. A node may have several rows, or none."""

    def __init__(self, batches: list[NodeBatch], names: pa.Array) -> None:
        self.batches, self.names = batches, names
        self.sizes = [len(batch.name) for batch in batches]
        listed = pa.chunked_array([batch.name for batch in batches], pa.string())
        self.node = to_numpy(pc.fill_null(pc.index_in(listed, names), -1)) if len(listed) else np.empty(0, np.int32)

    def _smallest(self, name: str, kind: pa.DataType) -> pa.Array | None:
        """Return each node's smallest value of the field ``name``, so that the order of the rows does not matter."""
        column = _join_field(self.batches, self.sizes, name, kind)
        return None if column is None else one_value_per_owner(column, self.node, len(self.names), least=True)[0]

    def floats(self, name: str) -> Floats | None:
        column = self._smallest(name, pa.float64())
        return None if column is None else to_numpy(column)

    def details(self, report: IngestReport) -> NetworkAttributes:
        details = NetworkAttributes(self.names, self.names)
        if (labels := self._smallest("label", pa.string())) is not None:
            details.relabel(labels)
        if (aliases := _join_field(self.batches, self.sizes, "aliases", pa.list_(pa.string()))) is not None:
            details.add_aliases(self.node, contiguous(aliases))
        columns = stack_tables(
            [(batch.attributes, size) for batch, size in zip(self.batches, self.sizes, strict=True)], report.warnings
        )
        report.warnings.extend(details.add_attributes("node", columns, self.node, len(self.names)))
        return details
