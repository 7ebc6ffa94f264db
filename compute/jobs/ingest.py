"""Reading a network into the store, with its first layout."""

import math
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from ...store.builder.graph_builder import BuiltNetwork, build_graph, build_network, count_rows
from ...store.errors import FabricmapError
from ...store.network.network import add_network, as_name, check_new_network
from ...store.readers.base import EdgeBatch, ReadOptions
from ...store.readers.detect import is_network, read_source, read_value
from ...store.readers.streams.compression import inner_name
from ...store.readers.streams.source import STANDARD_INPUT, Location, Source, file_name_of, open_source
from ...store.readers.tables.column_roles import NODE_ROLES, check_roles
from ...store.reports import IngestReport
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.storage.change_report import announcing_to
from ...store.store import Store
from ...store.text.interfaces import option_text
from ..layouts.context import LayoutContext
from ..parameters import option_name
from .docstrings import documented
from .layout import compute_layout
from .memory_needs import IngestBudget


def default_name(source: Location | Any) -> str:
    """Return a file's name without its suffixes, or ``network`` for a source that has no name."""
    if not isinstance(source, str | os.PathLike) or source == STANDARD_INPUT:
        return "network"
    return as_name(inner_name(file_name_of(source)).stem) or "network"


_LONGEST_LIST = 1 << 18
"""A file of more bytes than this is not taken for a list of genes."""
_LARGE_FILE = 1 << 22
_READ, _BUILT, _LAID_OUT = 0.22, 0.4, 0.68
"""The shares of the time by which a large table has been read, its edges merged, and its fabric laid out."""


@documented()
def ingest(
    store: Store,
    source: Location | Any,
    *,
    name: str | None = None,
    nodes: Location | Any | Sequence[Location | Any] = None,
    directed: str | Iterable[str] = (),
    replace: bool = False,
    min_weight: float | None = None,
    format: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
) -> IngestReport:
    """Read a network into the store, and give it BioFabric's default layout.

    A file's format, encoding, header and columns are recognised. The report lists each guess, with the option that
    overrides it.

    Parameters
    ----------
    {store}
    source
        The network: a path, an http(s) address, ``-`` for standard input, a data frame or Arrow table, a networkx or
        igraph graph, or a SciPy sparse matrix. A file may be compressed.
    name
        The name to store the network under. By default, the file's name without its suffixes, or else ``network``.
    nodes
        A table of the nodes' attributes, labels or aliases, as ``attach`` takes it, or a list of such tables.
    directed
        The relations whose edges have a direction, or ``"*"`` for all. A table of regulators and their targets, or one
        with arrows, is directed without this, unless ``columns`` has ``{"directed": None}``.
    {replace}
    min_weight
        Leave out the edges whose weight has an absolute value below this.
    format
        ``sif``, ``edges``, ``matrix``, ``string``, ``biogrid``, ``mitab``, ``wgcna``, ``mtx``, ``aracne``, ``arrows``,
        ``networkx``, ``graphml``, ``gexf``, ``gml``, ``xgmml``, ``cys``, ``cyjs``, ``node-link``, ``cx``, ``cx2``,
        ``dot``, ``pajek``, ``leda`` or ``bif``. By default, it is recognised.
    columns
        The column that has each role, by its heading or its number from 1, or None for no column. The roles are
        ``source``, ``target``, ``relation``, ``directed`` and ``weight``, and for ``nodes`` they are ``name``,
        ``label`` and ``aliases``. A role that is not given is guessed.
    {header, skip, delimiter, decimal, sheet, member, encoding, progress}

    Returns
    -------
    IngestReport
        What was read, what was left out, and what was guessed.

    Stores
    ------
    The network, in the SQL views ``networks``, ``nodes``, ``edges``, ``node_attributes``, ``edge_attributes`` and
    ``aliases``. The view ``layouts`` gets ``fabric``, and also ``imported`` if the source has a layout of its own. All
    of it is written in one commit.

    Examples
    --------
    >>> ingest(Store(), "links.csv", nodes="genes.xlsx", columns={"weight": "score"}, min_weight=0.7)
    """
    name = default_name(source) if name is None else name
    check_new_network(store.path, name, replace)
    if min_weight is not None and not 0 <= min_weight < math.inf:
        raise FabricmapError(f"the minimum weight bounds a weight's magnitude, so it cannot be {min_weight}")
    roles = check_roles(columns or {})
    relations = (directed,) if isinstance(directed, str) else tuple(directed)
    node_tables = [] if nodes is None else list(nodes) if isinstance(nodes, list | tuple) else [nodes]
    # Without tables of nodes, the node roles go to the main reader: a graph file's own attributes may hold the names or
    # the labels.
    source_roles = {role: column for role, column in roles.items() if role not in NODE_ROLES or not node_tables}
    options = ReadOptions(format, relations, source_roles, header, skip, delimiter, decimal, sheet, min_weight)
    report = IngestReport(network=name)

    progress("Reading", 0.0)
    budget, building = IngestBudget(name), step_progress(progress, _READ, _BUILT)
    if isinstance(source, str | os.PathLike):
        with (
            open_source(source, encoding, member=member, prefer=is_network) as opened,
            _preloading_kernels(opened.size),
        ):
            if format is None and not roles.keys() & {"source", "target"} and (delimiter, skip, sheet) == (None,) * 3:
                _refuse_genes(opened)
            opened.on_progress = lambda share: progress("Reading", _READ * share)

            def count_all() -> int:
                opened.on_progress = lambda share: progress("Counting the rows", _READ * share)
                rows = count_rows(read_source(opened, options, IngestReport()), options)
                progress("Reading", _READ)
                return rows

            def check_rows(rows: int) -> None:
                budget.check_rows(rows, opened.share_read, count_all)

            built = build_network(read_source(opened, options, report), options, report, building, check_rows)
        origin = opened.name
    else:
        built = build_network(read_value(source, options, report), options, report, building, budget.check_rows)
        origin = f"a {type(source).__name__}"
    _check_not_empty(built, report, origin)
    budget.check_network(built.graph.node_count, built.graph.edge_count)

    node_options = ReadOptions(columns={role: column for role, column in roles.items() if role in NODE_ROLES})
    for table in node_tables:
        from ...store.builder.attribute_tables import add_table

        progress("Reading a table of nodes", _BUILT)
        report.attached.append(add_table(built.graph, built.details, table, node_options, encoding=encoding))

    from ..layouts.fabric.imported import imported_layout

    graph = built.graph
    context = LayoutContext(progress=step_progress(progress, _BUILT, _LAID_OUT))
    layouts = [compute_layout(graph, "fabric", "fabric", {}, context)]
    layouts += filter(None, [imported_layout(built, report)])
    report.layouts = [layout.name for layout in layouts]
    progress("Writing", _LAID_OUT)
    tables = graph.to_tables() | built.details.to_tables()
    tables["nodes"] = built.details.labelled(tables["nodes"])
    with announcing_to(lambda change: report.warnings.append(" ".join(change.lines()))):
        writing = step_progress(progress, _LAID_OUT, 1)
        add_network(store, name, tables, layouts, origin=origin, replace=replace, progress=writing)
    progress("Done", 1.0)
    return report


def _refuse_genes(source: Source) -> None:
    """Refuse an experiment's results or a list of genes, and say how to see them on a network."""
    if source.size > _LONGEST_LIST and not re.search(r"log|l2?fc|avg.diff", source.head[:5000], re.IGNORECASE):
        return  # A large network should not wait for this.
    from ...store.downloads.gene_files import recognise_genes

    if genes := recognise_genes(source):
        raise genes.refusal(source.name)


@contextmanager
def _preloading_kernels(file_size: int) -> Iterator[None]:
    """Load the default layout's compiled code on another thread while a large file is read, as it takes a second."""

    def load() -> None:
        graph = build_graph([EdgeBatch(pa.array(["a"]), pa.array(["b"]))], ReadOptions(), IngestReport())
        compute_layout(graph, "fabric", "fabric", {}, LayoutContext())

    with ThreadPoolExecutor(1) as pool:
        if file_size > _LARGE_FILE and "numba" not in sys.modules:
            pool.submit(load)
        yield


def _check_not_empty(built: BuiltNetwork, report: IngestReport, file: str) -> None:
    """Raise an error that gives the likely cause, if the network has no nodes."""
    if built.graph.node_count:
        return
    if report.too_weak:
        cure = f"Lower {option_name('min_weight')}."
        raise FabricmapError("no edge reaches the minimum weight", file=file, cure=cure)
    if report.skipped:
        ends = option_text("columns", {"source": "COLUMN", "target": "COLUMN"}, flag="column")
        cure = f"Name the two ends with {ends}."
        raise FabricmapError("every row has an empty end", file=file, cure=cure)
    raise FabricmapError("there are no nodes and no edges", file=file)
