"""The reader of BioGRID's TAB 3.0 and TAB 2.0: a row for each piece of evidence, with ``-`` in empty cells."""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa

from ...arrays import pc
from ...errors import FabricmapError
from ...reports import IngestReport
from ...text.type_inference import untyped_field
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_names import normalised_heading
from .column_roles import ROLES, chosen_roles, report_roles
from .edge_list import EdgeConverter, first_occurrences, marker_as_null, split_lists
from .rows import EvenRows, Rows
from .table import Table, TableFormat

_ALIASES = ("Systematic Name", "Synonyms", "SWISS-PROT Accessions")
_ATTRIBUTES = ("Systematic Name", "Organism ID", "Organism Name")
_TAB2_STEMS = {"Organism ID": "Organism"}


def recognise(table: Table) -> bool:
    stems = ("Entrez Gene", "BioGRID ID", "Official Symbol")
    return all(table.position(f"{stem} Interactor {side}") is not None for stem in stems for side in "AB")


def _ends(table: Table) -> tuple[int | None, int | None]:
    return table.position("Entrez Gene Interactor A"), table.position("Entrez Gene Interactor B")


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the interactions and their genes.

    A node's name is its Entrez number, since genes of two species may share a symbol. The symbol is its label.
    """
    if not recognise(table):
        raise FabricmapError("the header of BioGRID's TAB 3.0 format is missing", file=table.file)
    given = chosen_roles(table, options.columns, ROLES)
    source, target = _ends(table)
    roles = {"source": source, "target": target, "relation": table.position("Experimental System Type")} | given
    report_roles(table, roles, given, report)
    node_columns = [
        index
        for index, heading in enumerate(table.headings)
        if normalised_heading(heading).endswith(("interactora", "interactorb"))
    ]
    converter = EdgeConverter(table, roles, node_columns)
    for batch in table.batches():
        rows = EvenRows([marker_as_null(batch.text(index), "-") for index in range(table.width)], batch.lines)
        columns = list(rows.columns)
        for side, role in zip("AB", ROLES, strict=False):
            index = roles[role] or 0
            biogrid_ids = _cells(table, rows, "BioGRID ID", side)
            columns[index] = pc.coalesce(columns[index], pc.binary_join_element_wise("biogrid", biogrid_ids, ":"))
            yield _nodes(table, rows, columns[index], side)
        yield converter.edges(replace(rows, columns=columns))


def _cells(table: Table, rows: Rows, stem: str, side: str) -> pa.Array:
    """Return the column ``STEM Interactor SIDE``, or nulls if the table lacks it."""
    index = table.position(f"{stem} Interactor {side}", f"{_TAB2_STEMS.get(stem, stem)} Interactor {side}")
    return pa.nulls(len(rows), pa.string()) if index is None else rows.column(index)


def _nodes(table: Table, rows: Rows, names: pa.Array, side: str) -> NodeBatch:
    """Return the label, aliases and attributes of each distinct interactor on one side."""
    first = first_occurrences(names, _cells(table, rows, "BioGRID ID", side))

    def cells(stem: str) -> pa.Array:
        return _cells(table, rows, stem, side).take(first)

    attributes = pa.table(
        [cells(stem) for stem in _ATTRIBUTES], schema=pa.schema([untyped_field(stem) for stem in _ATTRIBUTES])
    )
    aliases = split_lists(*map(cells, _ALIASES))
    return NodeBatch(names.take(first), cells("Official Symbol"), aliases, attributes, if_linked=True)


FORMAT = TableFormat("biogrid", recognise, read, _ends)
