"""The reader of STRING's bulk files (protein.links, with or without details), and of its website's and API's tables."""

from collections.abc import Iterator

from ...arrays import pc
from ...errors import FabricmapError
from ...reports import IngestReport
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .column_roles import ROLES, chosen_roles, report_roles
from .edge_list import EdgeConverter, first_occurrences, split_lists
from .table import Table, TableFormat

_TAXON = r"^\d+\."


def _ends(table: Table) -> tuple[int | None, int | None]:
    source = table.position("protein1", "node1", "preferredName_A")
    target = table.position("protein2", "node2", "preferredName_B")
    return source, target


def recognise(table: Table) -> bool:
    is_scored = table.position("combined_score") is not None or table.position("stringId_A") is not None
    return is_scored and None not in _ends(table)


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the edges, and the proteins' STRING identifiers as aliases.

    The weight is the combined score as the file has it: up to 1,000 in bulk files, and up to 1 in exports.
    """
    source, target = _ends(table)
    if source is None or target is None:
        raise FabricmapError("STRING's columns protein1 and protein2, or node1 and node2, are missing", file=table.file)
    roles = {"source": source, "target": target, "weight": table.position("combined_score", "score")}
    given = chosen_roles(table, options.columns, ROLES)
    roles |= given
    report_roles(table, roles, given, report)
    identifiers = [
        table.position(f"node{number}_string_id", f"node{number}_external_id", f"stringId_{letter}")
        for number, letter in ("1A", "2B")
    ]
    internal = [table.position(f"node{number}_string_internal_id") for number in "12"]
    converter = EdgeConverter(table, roles, [*identifiers, *internal])
    for rows in table.batches():
        edges = converter.edges(rows)
        yield edges
        for names, index in zip((edges.source, edges.target), identifiers, strict=True):
            first = first_occurrences(names)
            known_as = (names if index is None else rows.text(index)).take(first)
            # Without its taxon, 4932.YAL001C is the name that other files use.
            aliases = split_lists(known_as, pc.replace_substring_regex(known_as, _TAXON, ""))
            yield NodeBatch(names.take(first), aliases=aliases, if_linked=True)


FORMAT = TableFormat("string", recognise, read, _ends)
