"""The layout ``given``: a fabric with rows from a file or an attribute, and columns from a file.

Whatever the user does not give follows the default layout.
"""

from dataclasses import dataclass

import numpy as np

from ....store.arrays import Bools, Ints
from ....store.builder.noa_eda import read_columns, read_rows
from ....store.errors import FabricmapError
from ....store.graph import Graph
from ....store.runtime.progress import step_progress
from ....store.schema.fabric import FabricOrder
from ....store.sorting import sort_by
from ....store.text.interfaces import option_text
from ...parameters import option, option_name
from ..context import LayoutContext, LayoutResult
from .categories import node_categories
from .columns import ROWS_SHARE, inverse, layout_of_rows
from .default import order_rows
from .link_groups import LinkGroupOptions, link_groups


@dataclass(frozen=True)
class Parameters(LinkGroupOptions):
    rows: str | None = option(None, "A .noa file with each node's row.", file=True)
    columns: str | None = option(None, "An .eda file with each link's column.", file=True)
    by: tuple[str, ...] = option((), "Order rows by a node attribute, or by name, label or degree. Repeat it for ties.")
    descending: bool = option(False, "With --by, put the largest values at the top.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.rows or self.columns or self.by):
            files = f"{option_text('rows', 'FILE')} (.noa), {option_text('columns', 'FILE')} (.eda)"
            raise FabricmapError("no order is given", cure=f"Use {files} or {option_text('by', 'ATTRIBUTE')}.")
        if self.rows and self.by:
            cause = f"{option_name('rows')} and {option_name('by')} both order the rows"
            raise FabricmapError(cause, cure="Use one of them.")
        if self.columns and (self.group or self.group_by):
            cause = f"{option_name('columns')} and link groups both order the columns"
            raise FabricmapError(cause, cure="Use one of them.")
        if self.descending and not self.by:
            cause = f"{option_text('descending', True)} turns the order of an attribute round"
            raise FabricmapError(cause, cure=f"Add {option_text('by', 'ATTRIBUTE')}.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay the graph out in the order that the parameters give."""
    groups = link_groups(graph, parameters, context)
    ordering = step_progress(context.progress, 0, ROWS_SHARE)
    ordering("Ordering rows", 0.0)
    rows = read_rows(parameters.rows, context.resolver(graph)) if parameters.rows else order_rows(graph, (), ordering)
    keys, uses = node_categories(graph, parameters.by, context, parameters.descending)
    for key in reversed(keys):
        rows = sort_by(rows, key.first, len(key.names))
    if not parameters.columns:
        return layout_of_rows(graph, rows, groups, context, uses=uses)

    context.progress("Reading the columns", ROWS_SHARE)
    edge, is_shadow = read_columns(parameters.columns, graph)
    if not is_shadow.any():
        edge, is_shadow = _with_shadows(graph, rows, edge)
    tables = FabricOrder(rows, edge, is_shadow).to_tables(graph, step_progress(context.progress, 0.9, 1))
    return LayoutResult(tables, uses=uses)


def _with_shadows(graph: Graph, rows: Ints, links: Ints) -> tuple[Ints, Bools]:
    """Add shadows to an order of links. Return each column's edge, and whether each column is a shadow.

    A shadow goes to the right of its link, just before the links reach its bottom row. If the links are in the default
    order, so are the shadows.
    """
    row_of = inverse(rows)
    source, target = row_of[graph.source[links]], row_of[graph.target[links]]
    top, bottom = np.minimum(source, target), np.maximum(source, target)
    casting = np.flatnonzero(top != bottom)
    before = np.maximum(np.searchsorted(np.maximum.accumulate(top), bottom[casting]), casting + 1)
    order = np.lexsort((bottom[casting], before))
    casting, before = casting[order], before[order]
    return np.insert(links, before, links[casting]), np.insert(np.zeros(len(links), bool), before, True)
