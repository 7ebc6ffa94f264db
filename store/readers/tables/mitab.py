"""The reader of PSI-MITAB 2.5 to 2.8, which have 15, 36, 42 and 46 columns.

A cell holds entries of the form ``database:value(remark)``, separated by ``|``.
"""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...arrays import pc
from ...errors import FabricmapError
from ...reports import IngestReport
from ...schema.columns import empty_as_null, equals_text, with_items
from ...text.identifiers import are_bare_numbers, plain_ids
from ...text.type_inference import untyped_field
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .edge_list import first_occurrences, marker_as_null
from .rows import Rows
from .table import Table, TableFormat

_IDS, _OTHER_IDS, _ALIASES, _TAXA = 0, 2, 4, 9
"""The columns of interactor A. Each is followed by the same column for interactor B."""
_TYPE, _DATABASE, _CONFIDENCE, _NEGATIVE, _CAUSAL = 11, 12, 14, 35, 45
_EVIDENCE = {
    6: "detection method",
    7: "first author",
    8: "publication",
    11: "interaction type",
    12: "source database",
    13: "interaction identifier",
    14: "confidence",
}
_LATER_EVIDENCE = {
    15: "expansion",
    16: "biological role A",
    17: "biological role B",
    18: "experimental role A",
    19: "experimental role B",
    28: "host organism",
    44: "causal mechanism",
}
"""The columns of evidence from version 2.6 on. Some files of 2.5 have columns of their own in these places."""

_VALUE = r'(?:"(?P<quoted>(?:[^"\\]|\\.)*)"|(?P<bare>[^|(]*))'
_ENTRY = rf"^(?:(?P<database>[^:|\"]*):)?{_VALUE}"
_LABELS = ("display_short", "gene name", "display_long", "shortlabel")
_UP_TO_BAR = r'((?:[:(]"(?:[^"\\]|\\.)*"|[^|])*)\|'
"""One entry and the bar after it. A bar in quotes is part of the entry."""
_LOCUSLINK = "entrez gene/locuslink"
_UNQUOTED_SYMBOL = rf'^{_LOCUSLINK}:([^"]*?)(\([^()]*[ _][^()]*\)|\(shortlabel\))?$'
"""BioGRID does not quote a symbol such as ``Su(H)``. Brackets at its end are a remark only if they hold words."""
_NUMBER = r"(?P<value>[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]{1,2})?)"


def recognise(table: Table) -> bool:
    def is_row(cells: list[str]) -> bool:
        identified = all(cell == "-" or re.match(r"[^:]+:.", cell) for cell in cells[:2])
        return identified and any(re.match(r"(?i)taxid:|psi-mi:|MI:\d", cells[index]) for index in (6, 9, 10, 11))

    return table.width >= 15 and sum(map(is_row, table.sample[:20])) * 2 > len(table.sample[:20])


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the interactions and their interactors. Rows that are marked as negative are left out, with a warning."""
    if table.width < 15:
        raise FabricmapError(f"MITAB has at least 15 columns, and this has {table.width}", file=table.file)
    has_later_columns = table.width > _NEGATIVE and {cell.lower() for cell in table.values(_NEGATIVE)} <= {
        "true",
        "false",
        "-",
    }
    evidence = _EVIDENCE | {
        index: name for index, name in _LATER_EVIDENCE.items() if has_later_columns and index < table.width
    }
    negatives = 0
    for rows in table.batches():
        if has_later_columns:
            is_negative = equals_text(pc.utf8_lower(rows.text(_NEGATIVE)), "true")
            negatives += int(is_negative.sum())
            rows = rows.filter(~is_negative)
        ends = [_identifier(_cells(rows, _IDS + side)) for side in (0, 1)]
        yield from (_nodes(rows, ends[side], side) for side in (0, 1))
        ends = [pc.coalesce(*ends), pc.coalesce(*ends[::-1])]  # A molecule that acts on itself is listed only once.
        effect = _remark(_cells(rows, _CAUSAL)) if has_later_columns and table.width == _CAUSAL + 1 else None
        relation = _remark(_cells(rows, _TYPE))
        schema = pa.schema([untyped_field(name) for name in evidence.values()])
        yield EdgeBatch(
            ends[0],
            ends[1],
            relation if effect is None else pc.coalesce(effect, relation),
            None if effect is None else effect.is_valid(),
            _score(_cells(rows, _CONFIDENCE), _cells(rows, _DATABASE)),
            pa.table([_cells(rows, index) for index in evidence], schema=schema),
        )
    if negatives:
        table.warn(f"Rows that say that an interaction does not take place were left out: {negatives:,}.")


def _cells(rows: Rows, index: int) -> pa.Array:
    return marker_as_null(rows.text(index), "-")


def _extract(cells: pa.Array, pattern: str, group: str = "value") -> pa.Array:
    """Return what a named group of a pattern matches in each cell, or null."""
    return empty_as_null(pc.struct_field(pc.extract_regex(cells, pattern), group))


def _value(entries: pa.Array, pattern: str = _ENTRY) -> pa.Array:
    """Return the value of the entry that a pattern finds, without its quotes."""
    parts = pc.extract_regex(entries, pattern)
    quoted = pc.replace_substring(pc.struct_field(parts, "quoted"), '\\"', '"')
    return empty_as_null(pc.binary_join_element_wise(quoted, pc.struct_field(parts, "bare"), ""))


def _identifier(cells: pa.Array) -> pa.Array:
    """Return each cell's first entry, such as ``uniprotkb:P51587``. Without its database, a number is ambiguous."""
    value = _value(cells)
    return pc.coalesce(pc.binary_join_element_wise(_extract(cells, _ENTRY, "database"), value, ":"), value)


def _alias(entries: pa.Array) -> pa.Array:
    """Return each entry's value. A number keeps its database unless it is Entrez's, for which it would be taken."""
    value = _value(entries)
    is_number = pa.array(are_bare_numbers(value))
    return pc.replace_with_mask(value, is_number, plain_ids(_identifier(entries.filter(is_number))))


def _remark(cells: pa.Array) -> pa.Array:
    """Return the remark of each cell's first entry, or else its value.

    In ``psi-mi:"MI:0915"(physical association)``, the remark is ``physical association``.
    """
    return pc.coalesce(_extract(cells, r'^[^|(]*\("?(?P<value>[^|]*?)"?\)(?:\||$)'), _value(cells))


def _score(cells: pa.Array, databases: pa.Array) -> pa.Array:
    """Return the database's confidence score.

    Authors' scores have scales of their own, so they are not used. BioGRID passes those on as a plain ``score``.
    """
    kinds = ("(?:intact-)?miscore", "(?:mint|mentha)-score", "score")
    *named, plain = (_extract(cells, rf"(?:^|\|){kind}:{_NUMBER}(?:$|[|(])") for kind in kinds)
    is_biogrid = pc.fill_null(pc.match_substring_regex(databases, "(?i)MI:0463|biogrid"), False)
    return pc.coalesce(*named, pc.if_else(is_biogrid, pa.scalar(None, pa.string()), plain)).cast(pa.float64())


def _nodes(rows: Rows, names: pa.Array, side: int) -> NodeBatch:
    """Return the label, aliases and taxon of each distinct interactor on one side (0 for A, 1 for B)."""
    cells = [_cells(rows, index + side) for index in (_ALIASES, _OTHER_IDS, _IDS)]
    first = first_occurrences(*cells)
    entries = pc.binary_join_element_wise(*(column.take(first) for column in cells), "|", null_handling="replace")
    ended = pc.replace_substring_regex(pc.binary_join_element_wise(entries, "", "|"), _UP_TO_BAR, "\\1\t")
    lists = pc.split_pattern(ended, "\t")
    items = pc.replace_substring_regex(lists.flatten(), _UNQUOTED_SYMBOL, rf'{_LOCUSLINK}:"\1"\2')
    entries = pc.binary_join(with_items(lists, items), "|")
    labels = [_value(entries, rf"(?:^|\|)[^:|]*:{_VALUE}\({kind}\)") for kind in _LABELS]
    # BioGRID's own MITAB files mark the symbol only by its database.
    labels.append(_extract(entries, rf'(?:^|\|){_LOCUSLINK}:"(?P<value>[^"]*[A-Za-z][^"]*)"(?:\||$)'))
    aliases = with_items(lists, _alias(items))
    taxon = _extract(_cells(rows, _TAXA + side).take(first), r"taxid:(?P<value>-?[0-9]{1,12})").cast(pa.int64())
    label = pc.coalesce(*labels)
    return NodeBatch(names.take(first), label, aliases, pa.table({"taxon": taxon}), if_linked=True)


FORMAT = TableFormat("mitab", recognise, read)
