"""Link groups, which say which of a fabric's edges are drawn together, and in what order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa

from ....store.arrays import Ints, pc, to_numpy
from ....store.errors import FabricmapError, not_found
from ....store.graph import Graph
from ....store.sorting import group_starts
from ....store.text.interfaces import option_text
from ...parameters import option
from ..context import LayoutContext
from .bands import band_table
from .categories import edge_categories

OTHER_LABEL = "(other)"


@dataclass(frozen=True)
class LinkGroupOptions:
    """The parameters that every fabric layout has."""

    group: tuple[str, ...] = option(
        (), "A link group: the relations that end in this tag or, with --group-by, this value. Repeat it, in order."
    )
    group_by: str | None = option(None, "Group links by this edge attribute, or by 'relation'.")
    group_mode: Literal["zone", "network"] = option("zone", "Group within each node's zone, or across the network.")

    def __post_init__(self) -> None:
        for tag, count in Counter(self.group).items():
            if count > 1 or not tag:
                raise FabricmapError(f"the group {tag!r} is given twice" if tag else "a group's tag cannot be empty")
        if self.group_mode == "network" and not self.group and self.group_by is None:
            cure = f"Add {option_text('group')} or {option_text('group_by')}."
            raise FabricmapError("there are no groups to draw across the network", cure=cure)


@dataclass(frozen=True, eq=False)
class LinkGroups:
    """A division of a graph's edges into ordered, labelled groups."""

    of_edge: Ints
    """Each edge's group, as a position in ``labels`` (int32)."""
    labels: pa.Array
    across: bool
    """Whether each group is one run of columns across the network, instead of one run in every zone."""
    uses: tuple[str, ...] = ()

    def to_tables(self) -> dict[str, pa.Table]:
        """Return the tables ``fabric_groups`` and ``fabric_edge_groups``."""
        groups = {
            "group_index": np.arange(len(self.labels), dtype=np.int32),
            "label": self.labels,
            "edges": np.diff(group_starts(self.of_edge, len(self.labels))).astype(np.int32),
        }
        edges = {"edge": np.arange(len(self.of_edge), dtype=np.int32), "group_index": self.of_edge}
        return {"fabric_groups": pa.table(groups), "fabric_edge_groups": pa.table(edges)}

    def bands(self, graph: Graph, links: Ints) -> pa.Table:
        """Return a band of columns for each group, when the groups run across the network.

        ``links`` gives the number of links before each column, as for ``band_table``.
        """
        count, of_loop = len(self.labels), self.of_edge[graph.source == graph.target]
        bounds = 2 * group_starts(self.of_edge, count) - group_starts(of_loop, count)
        return band_table(0, self.labels, np.arange(count), bounds[:-1], bounds[1:], links)


def link_groups(graph: Graph, grouping: LinkGroupOptions, context: LayoutContext) -> LinkGroups | None:
    """Return the link groups that the parameters ask for, or None if they ask for none.

    No group is empty. The edges that belong to none form a last group.
    """
    tags, across = grouping.group, grouping.group_mode == "network"
    if grouping.group_by is None:
        return _tagged_groups(match_tags(graph.relations, tags)[graph.relation], tags, across) if tags else None

    values, uses = edge_categories(graph, grouping.group_by, context)
    if not tags:
        return LinkGroups(values.first, values.names, across, uses)
    known = values.names.to_pylist()
    for tag in tags:
        if tag not in known:
            raise not_found(f"value of {grouping.group_by!r}", tag, known)
    position = to_numpy(pc.fill_null(pc.index_in(values.names, pa.array(tags)), len(tags)))
    return _tagged_groups(position[values.first], tags, across, uses)


def match_tags(relations: Sequence[str], tags: Sequence[str]) -> Ints:
    """Return for each relation the position of the longest tag that it ends in, or ``len(tags)`` if there is none."""
    position = {tag: index for index, tag in enumerate(tags)}
    lengths = sorted({len(tag) for tag in tags}, reverse=True)
    matched = [
        next((position[relation[-n:]] for n in lengths if relation[-n:] in position), len(tags))
        for relation in relations
    ]
    for index in sorted(set(range(len(tags))).difference(matched)):
        if any(relation.endswith(tags[index]) for relation in relations):
            cause = f"the group {tags[index]!r} is empty: its relations all end in a longer tag too"
            raise FabricmapError(cause, cure="Leave it out.")
        shown = ", ".join([*relations[:8], *["..."] * (len(relations) > 8)])
        raise FabricmapError(f"no relation ends in {tags[index]!r}", cure=f"The relations are: {shown or 'none'}.")
    return np.array(matched, np.int32)


def _tagged_groups(of_edge: Ints, tags: Sequence[str], across: bool, uses: tuple[str, ...] = ()) -> LinkGroups:
    """Return the groups with these tags, and one more for the remaining edges if there are any."""
    rest = [OTHER_LABEL] if (of_edge == len(tags)).any() else []
    return LinkGroups(of_edge, pa.array([*tags, *rest], pa.string()), across, uses)
