"""The contents of a stored network that a writer exports, as one table of nodes and one of edges."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError
from ..graph import Graph
from ..network.arranged_layouts import is_arranged, read_arrangement, shown_part
from ..network.network import Network
from ..network.selection import Selection
from ..schema.attributes import aliases, edge_attributes, node_attributes
from ..schema.columns import distinct_names
from ..storage.manifest import ResultRecord
from ..text.interfaces import option_text
from .text_columns import refuse_matching

NODE_COLUMNS = ("name", "label", "aliases", "suid")
EDGE_COLUMNS = ("source", "target", "relation", "interaction", "directed", "weight", "suid")
"""No attribute is written under these titles, so that a reader cannot mistake it for the built-in column."""


@dataclass(eq=False)
class ExportContents:
    """The contents of a network to export. Each table is read from the store when a writer first asks for it."""

    network: Network
    layout: str | None = None
    table: str = "edges"
    """The table, ``"edges"`` or ``"nodes"``, that is written in a format with room for only one."""
    forbidden: tuple[str, ...] = ()
    """Further titles that the format reserves for itself."""
    notes: list[str] = field(default_factory=list)
    """Sentences for the user about what was renamed or left out."""

    @cached_property
    def _whole(self) -> Graph:
        return self.network.graph()

    @cached_property
    def _part(self) -> Selection | None:
        """What the layout shows, if it is an arrangement. The rest has no coordinates, so it is left out."""
        if self.layout is None or not is_arranged(layout := self.network.record.result("layout", self.layout)):
            return None
        part = shown_part(read_arrangement(self.network, layout), self._whole)
        count = f"{len(part.nodes):,} of the {self._whole.node_count:,} nodes"
        self.notes.append(f"The layout {self.layout!r} shows {count}, and only those are written.")
        return part

    @cached_property
    def graph(self) -> Graph:
        """The graph that is exported."""
        if self._part is None:
            return self._whole
        nodes, kept = self._part.nodes, self._whole.with_edges(self._part.edges)
        source, target = (np.searchsorted(nodes, end).astype(np.int32) for end in (kept.source, kept.target))
        return replace(kept, names=kept.names.take(nodes), labels=kept.labels.take(nodes), source=source, target=target)

    @cached_property
    def relations(self) -> pa.Array:
        """The relation of each edge, as text."""
        return pa.array(self.graph.relations, pa.string()).take(self.graph.relation)

    @cached_property
    def edges(self) -> pa.Table:
        """The table of edges: the names of their ends, ``relation``, ``directed``, ``weight``, and attributes."""
        graph = self.graph
        columns = {
            "source": graph.names.take(graph.source),
            "target": graph.names.take(graph.target),
            "relation": self.relations,
            "directed": pa.array(graph.directed),
            "weight": pa.array(graph.weight, mask=np.isnan(graph.weight)),
        }
        attributes = self._with_free_titles("edge", edge_attributes(self.network), EDGE_COLUMNS)
        if self._part is not None:
            attributes = {title: column.take(self._part.edges) for title, column in attributes.items()}
        return pa.table(columns | attributes)

    @property
    def edge_values(self) -> pa.Table:
        """The table of edges without their ends, for formats that have their own way to name those.

        The relation has Cytoscape's title, ``interaction``. The weight is left out if no edge has one.
        """
        unweighted = ["weight"] * (self.edges["weight"].null_count == len(self.edges))
        return self.edges.drop_columns(["source", "target", *unweighted]).rename_columns({"relation": "interaction"})

    @cached_property
    def nodes(self) -> pa.Table:
        """The table of nodes: ``name``, ``label``, ``aliases`` (if any), attributes, clusters and layout columns."""
        columns = {"name": self._whole.names, "label": self._whole.labels}
        if len(other_names := aliases(self.network).sort_by("node")):
            offsets = np.searchsorted(to_numpy(other_names["node"]), np.arange(self._whole.node_count + 1))
            listed = contiguous(other_names["alias"]).cast(pa.string())
            columns["aliases"] = pa.ListArray.from_arrays(offsets.astype(np.int32), listed)
        computed = self._clusters() | self._layout_columns
        attributes = self._with_free_titles("node", node_attributes(self.network), (*NODE_COLUMNS, *computed))
        table = pa.table(columns | attributes | computed)
        return table if self._part is None else table.take(self._part.nodes)

    @property
    def has_positions(self) -> bool:
        return "x" in self._layout_columns

    def refuse_matching(self, pattern: str, format_name: str, why: str) -> None:
        """Raise an error if a name or a relation matches ``pattern``, since it would be read back as another."""
        for texts in (self.graph.names, pa.array(self.graph.relations, pa.string())):
            refuse_matching(texts, pattern, format_name, why)

    def fabric_tables(self, *views: str) -> list[pa.Table]:
        """Read tables of the chosen fabric layout, or of the default one."""
        return [self.network.read(self.fabric_record.tables[view]) for view in views]

    @cached_property
    def fabric_record(self) -> ResultRecord:
        record = self.network.record.result("layout", self.layout or "fabric")
        if "fabric_rows" not in record.tables:
            cure = "Choose a fabric layout, or export to GraphML or CX2, which hold coordinates."
            raise FabricmapError(f"the layout {self.layout or 'fabric'!r} has no rows and columns", cure=cure)
        return record

    def _features(self) -> list[str]:
        """List what the network has besides the names of its edges' ends and their relations."""
        graph = self.graph
        has = {
            "directions": graph.directed.any(),
            "weights": not np.isnan(graph.weight).all(),
            "edge attributes": edge_attributes(self.network).num_columns,
            "nodes without edges": not graph.degree.all(),
            "labels": not graph.labels.equals(graph.names),
            "aliases": len(aliases(self.network)),
            "node attributes": node_attributes(self.network).num_columns,
        }
        return [what for what, present in has.items() if present]

    def note_losses(self, format_name: str, holds: Sequence[str], cure: str = "GraphML and CX2 can.") -> None:
        """Add a note that lists what the network has and the format lacks. ``holds`` is what the format has."""
        if lost := [what for what in self._features() if what not in holds]:
            self.notes.append(f"{format_name} cannot hold the network's {', '.join(lost)}. {cure}")

    def _with_free_titles(self, owner: str, attributes: pa.Table, reserved: Sequence[str]) -> dict[str, pa.Array]:
        """Rename attributes whose titles are taken, ignoring case as Cytoscape and SQL do."""
        titles = distinct_names(attributes.column_names, (*reserved, *self.forbidden))
        for title, free in zip(attributes.column_names, titles, strict=True):
            if free != title:
                self.notes.append(f"The {owner} attribute {title!r} is written as {free!r}: its title is taken.")
        return dict(zip(titles, map(contiguous, attributes.columns), strict=True))

    def _clusters(self) -> dict[str, pa.Array]:
        """Return a column for each level of each clustering, such as ``louvain_0``."""
        columns = {}
        for name, result in sorted(self.network.record.results.get("clustering", {}).items()):
            if "clusters" not in result.tables:
                continue
            table = self.network.read(result.tables["clusters"], ["level", "node", "cluster"])
            for level in sorted(pc.unique(table["level"]).to_pylist()):
                columns[f"{name}_{level}"] = self._by_node(table.filter(pc.equal(table["level"], level)), "cluster")
        return columns

    @cached_property
    def _layout_columns(self) -> dict[str, pa.Array]:
        """The columns ``x`` and ``y`` of a node-link layout, or ``row`` of a fabric."""
        name = self.layout or self._default_positions()
        if name is None:
            return {}
        tables = self.network.record.result("layout", name).tables
        if "positions" not in tables:
            return {"row": self._by_node(self.network.read(tables["fabric_rows"]), "row_index")}
        positions = self.network.read(tables["positions"])
        return {axis: self._by_node(positions, axis) for axis in "xy"}

    def _default_positions(self) -> str | None:
        """Return the name of the whole network's node-link layout that was added last, if there is one."""
        layouts = self.network.record.results.get("layout", {})
        node_link_layouts = [
            name for name, result in layouts.items() if "positions" in result.tables and not is_arranged(result)
        ]
        if len(node_link_layouts) > 1:
            cure = f"{option_text('layout')} chooses another."
            self.notes.append(f"The coordinates are those of the layout {node_link_layouts[-1]!r}. {cure}")
        return node_link_layouts[-1] if node_link_layouts else None

    def _by_node(self, table: pa.Table, column: str) -> pa.Array:
        """Return a column in the order of the nodes, with null for a node that the table lacks."""
        row: Ints = np.full(self._whole.node_count, -1)
        row[to_numpy(table["node"])] = np.arange(len(table))
        return contiguous(table[column]).take(pa.array(row, mask=row < 0))
