"""Collecting a network's labels, aliases and attributes from one or more files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..arrays import Ints, pc, to_numpy
from ..schema.attributes import CURRENT, attribute_table, check_attribute_count, joined_aliases, no_aliases
from ..schema.columns import empty_as_null, one_value_per_owner, ranks, take_rows
from ..text.messages import examples


@dataclass(eq=False)
class NetworkAttributes:
    """The labels, aliases and attributes of a network, which each attached file may add to."""

    names: pa.Array
    labels: pa.Array
    aliases: pa.Table = field(default_factory=no_aliases)
    node_attributes: dict[str, pa.Array] = field(default_factory=dict)
    edge_attributes: dict[str, pa.Array] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    """The name of the table that each node attribute came from, if that held an experiment's results."""

    def relabel(self, labels: pa.Array) -> None:
        """Set each node's label, or keep it where ``labels`` is null. A label that is replaced becomes an alias."""
        before, self.labels = self.labels, pc.coalesce(empty_as_null(labels), self.labels)
        replaced = np.flatnonzero(to_numpy(pc.not_equal(before, self.labels)))
        self.add_ranked_aliases(replaced, before.take(replaced))

    def add_aliases(self, node: Ints, lists: pa.Array) -> None:
        """Add aliases from rows that each hold a node's number (or -1 for none) and a list of names."""
        self.add_ranked_aliases(node[to_numpy(pc.list_parent_indices(lists))], lists.flatten())

    def add_ranked_aliases(self, node: Ints, alias: pa.Array, rank: Ints | int = CURRENT) -> None:
        """Add aliases from parallel arrays. One that a node has already keeps the better of its ranks."""
        is_other = pc.not_equal(empty_as_null(alias), self.names.take(pa.array(node, mask=node < 0)))
        keep = np.flatnonzero(to_numpy(pc.fill_null(is_other, False)))
        if len(keep):
            added = pa.table({"node": node, "alias": alias, "rank": np.full(len(node), rank, np.int8)})
            self.aliases = joined_aliases(self.aliases, added.take(keep))

    def add_attributes(
        self,
        key: str,
        columns: Mapping[str, pa.Array | pa.ChunkedArray],
        owner: Ints,
        owners: int,
        titles: Callable[[Ints], pa.Array] | None = None,
    ) -> list[str]:
        """Add attribute columns, replacing any of the same name, and return warnings about rows that disagree.

        ``key`` is ``"node"`` or ``"edge"``. ``owner`` holds the node or edge of each row (or -1), and ``owners`` is how
        many nodes or edges there are. ``titles`` returns what a warning calls some of them; nodes go by their labels.
        """
        attributes = self.node_attributes if key == "node" else self.edge_attributes
        check_attribute_count(key, len(attributes.keys() | columns.keys()))
        conflicts = {}
        for name, column in columns.items():
            attributes[name], several = one_value_per_owner(column, owner, owners)
            if several:
                conflicts[name] = several
        if not conflicts:
            return []
        mixed = _with_several_values(columns[max(conflicts, key=conflicts.__getitem__)], owner)
        shown = examples((titles or self.labels.take)(mixed[:11]).to_pylist(), 10)
        return [
            f"{key.title()}s that have rows with different values of {', '.join(list(conflicts)[:5])}:"
            f" {len(mixed):,} ({shown}). Decimal numbers were averaged, and other values make a list."
        ]

    def to_tables(self) -> dict[str, pa.Table]:
        """Return the tables of aliases and attributes that are not empty. For the labels, see ``labelled``."""
        tables = {"aliases": self.aliases} if len(self.aliases) else {}
        for key, columns in (("node", self.node_attributes), ("edge", self.edge_attributes)):
            if columns:
                tables[f"{key}_attributes"] = attribute_table(key, columns, self.origins if key == "node" else None)
        return tables

    def labelled(self, nodes: pa.Table) -> pa.Table:
        """Return the table ``nodes`` with its labels replaced by the current ones."""
        return nodes.set_column(nodes.column_names.index("label"), "label", self.labels)


def _with_several_values(column: pa.Array | pa.ChunkedArray, owner: Ints) -> Ints:
    """Return the nodes or edges whose rows differ in a column."""
    rows = np.flatnonzero((owner >= 0) & to_numpy(column.is_valid()))
    owner_of_value = np.unique(owner[rows].astype(np.int64) << 32 | ranks(take_rows(column, rows))) >> 32
    return np.flatnonzero(np.bincount(owner_of_value) > 1)
