"""Adding a table's columns to a stored network, as attributes, labels and aliases."""

import shlex
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from ...store.arrays import contiguous, pc
from ...store.builder.attribute_tables import add_table
from ...store.builder.experiment_tables import keep_earlier_contrasts
from ...store.builder.network_attributes import NetworkAttributes
from ...store.errors import FabricmapError
from ...store.network.contrasts import column_role, recognise_contrasts, stored_contrasts
from ...store.network.namesakes import stored_taxa
from ...store.network.network import Network
from ...store.network.variables import form_of
from ...store.readers.base import ReadOptions
from ...store.readers.streams.source import Location
from ...store.readers.tables.column_roles import check_roles
from ...store.reports import AttachmentReport
from ...store.schema import attributes
from ...store.schema.annotations import KIND as ANNOTATION
from ...store.schema.annotations import gene_symbols
from ...store.schema.clusters import KIND as CLUSTERING
from ...store.schema.clusters import MODULES
from ...store.store import Store
from ...store.text.interfaces import by_interface, option_text
from ...store.text.messages import examples
from ...store.text.type_inference import is_number
from .docstrings import documented

_MOST_NAMES = 5


@documented()
def attach(
    store: Store,
    network: str,
    source: Location | Any,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    encoding: str | None = None,
) -> AttachmentReport:
    """Add a table's columns to a network's nodes or edges, as attributes, labels and aliases.

    HGNC's table of genes, or NCBI's gene_info, gives the nodes their symbols as labels and all their identifiers as
    aliases. Later tables and lists can then name them by any of these.

    Parameters
    ----------
    {store, network}
    source
        The table: a file (CSV, Excel, Parquet, Orange's .tab, or one of Cytoscape's attribute files) or a data frame.
    columns
        The column that has each role, by its heading or its number from 1, or None for no column. The roles are
        ``name``, ``label`` and ``aliases`` in a table of nodes, and ``source``, ``target`` and ``relation`` in a table
        of edges. A role that is not given is guessed.
    {header, skip, delimiter, decimal, sheet, member, encoding}

    Returns
    -------
    AttachmentReport
        What was added, how many nodes matched by each rule, which rows were left out, and what was guessed.

    Stores
    ------
    Attributes in the SQL view ``node_attributes`` or ``edge_attributes``, labels in ``nodes``, and aliases in
    ``aliases``. A column replaces an attribute of the same name, but an experiment from a file of another name is
    kept, with that name added to its columns'.

    Examples
    --------
    >>> attach(Store(), "yeast", "expression.csv", columns={"label": "symbol"})
    """
    stored = Network.open(store, network)
    graph = stored.graph()
    details = NetworkAttributes(graph.names, graph.labels, attributes.ranked_aliases(stored))
    options = ReadOptions(
        columns=check_roles(columns or {}), header=header, skip=skip, delimiter=delimiter, decimal=decimal, sheet=sheet
    )
    report = add_table(
        graph,
        details,
        source,
        options,
        encoding=encoding,
        member=member,
        symbols=gene_symbols(stored),
        taxa=stored_taxa(stored),
    )
    _refuse_text_as_effect(details.node_attributes, report.file)
    save_details(stored, details, report)
    report.guesses += _next_step(Network.open(store, network), report)
    return report


def _refuse_text_as_effect(columns: Mapping[str, pa.Array], file: str) -> None:
    """Refuse a table of results that cannot be tested, and that could only overwrite one that can."""
    if recognise_contrasts({name: column.type for name, column in columns.items()}):
        return
    for name, column in columns.items():
        if column_role(name) == ("effect", "") and form_of(column.type) == "text":
            cells = pc.unique(column.drop_null()).to_pylist()
            if words := [cell for cell in cells if not is_number(cell)]:
                cause = f"the column {name} should hold effects, but has text such as {examples(words, 3)}"
                cure = "Put a number or nothing in each of its cells. To store it as text, give it another heading."
                raise FabricmapError(cause, file=file, cure=cure)


def save_details(stored: Network, details: NetworkAttributes, report: AttachmentReport) -> None:
    """Commit new labels, aliases and attributes. Only what changed is written, so that other results stay fresh."""
    for added, load in (
        (details.node_attributes, attributes.node_attributes),
        (details.edge_attributes, attributes.edge_attributes),
    ):
        if added:
            table = load(stored)
            before = dict(zip(table.column_names, map(contiguous, table.columns), strict=True))
            if added is details.node_attributes:
                before, origins = keep_earlier_contrasts(before, attributes.attribute_origins(stored), details, report)
                details.origins = origins | details.origins
            merged = before | added
            if replaced := [name for name in before if name in added]:
                report.warnings.append(_replacement_warning(replaced))
            added.clear()
            added.update(merged)
    tables = details.to_tables()
    if details.aliases.equals(attributes.ranked_aliases(stored)):
        tables.pop("aliases", None)
    nodes = stored.read(stored.record.tables["nodes"]).drop_columns("network")
    if not details.labels.equals(contiguous(nodes["label"])):
        tables["nodes"] = details.labelled(nodes)
    stored.save(tables=tables)


def _next_step(stored: Network, report: AttachmentReport) -> list[str]:
    """Say how to test the experiment that was attached, if there was one."""
    effects = [contrast.effect for contrast in stored_contrasts(stored) if contrast.effect in report.attributes]
    if not effects or report.to != "nodes":
        return []
    results, by = stored.record.results, option_text("by", effects[0])
    options = [by, option_text("max_q", 0.05), option_text("grouped", True)]
    if MODULES in results.get(CLUSTERING, {}) or ANNOTATION not in results:
        options.insert(1, option_text("clustering", MODULES))
    name = shlex.quote(stored.name)
    terminal = f"fabricmap enrich {name} {' '.join(options)}"
    python = f"compute.enrich(store, {stored.name!r}, {', '.join(options)})"
    if MODULES not in results.get(CLUSTERING, {}) and ANNOTATION not in results:
        terminal = f"fabricmap layout {name} regions && {terminal}"
        python = f"compute.layout(store, {stored.name!r}, 'regions'); {python}"
    return [
        by_interface(python=f"Next: {python}", terminal=f"Next: {terminal}", page="The Results tab shows what moves.")
    ]


def _replacement_warning(names: list[str]) -> str:
    """Name the attributes that a table replaces, in words that are also true in a preview."""
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return f"This table replaces the attribute{'s' * (len(names) > 1)} {examples(names[:_MOST_NAMES])}{more}."
