"""PSI-MITAB 2.5 to 2.8 (15, 36, 42 and 46 columns). A cell is ``database:value(remark)``, several parted by ``|``."""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...arrays import pc
from ...errors import FabricmapError
from ...reports import IngestReport
from ...schema.columns import empty_as_null, matches, with_items
from ...text.type_inference import untyped
from ..base import EdgeBatch, NodeBatch, ReadOptions
from .edge_list import first_of_each, without
from .rows import Rows
from .table import Table, TableFormat

_IDS, _OTHER_IDS, _ALIASES, _TAXA = 0, 2, 4, 9
"""For interactor A. That for B is the next."""
_TYPE, _CONFIDENCE, _NEGATIVE, _CAUSAL = 11, 14, 35, 45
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
"""From 2.6 on. Some files of 2.5 have columns of their own in these places."""

_VALUE = r'(?:"(?P<quoted>(?:[^"\\]|\\.)*)"|(?P<bare>[^|(]*))'
_ENTRY = rf"^(?:(?P<database>[^:|\"]*):)?{_VALUE}"
_LABELS = ("display_short", "gene name", "display_long", "shortlabel")
_NUMBER = r"(?P<it>[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]{1,2})?)"


def recognise(table: Table) -> bool:
    def is_row(cells: list[str]) -> bool:
        identified = all(it == "-" or re.match(r"[^:]+:.", it) for it in cells[:2])
        return identified and any(re.match(r"(?i)taxid:|psi-mi:|MI:\d", cells[it]) for it in (6, 9, 10, 11))

    return table.width >= 15 and sum(map(is_row, table.sample[:20])) * 2 > len(table.sample[:20])


def read(table: Table, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    if table.width < 15:
        raise FabricmapError(f"MITAB has at least 15 columns, and this has {table.width}", file=table.file)
    is_later = table.width > _NEGATIVE and {it.lower() for it in table.values(_NEGATIVE)} <= {"true", "false", "-"}
    evidence = _EVIDENCE | {at: name for at, name in _LATER_EVIDENCE.items() if is_later and at < table.width}
    negatives = 0
    for rows in table.batches():
        if is_later:
            is_negative = matches(pc.utf8_lower(rows.text(_NEGATIVE)), "true")
            negatives += int(is_negative.sum())
            rows = rows.filter(~is_negative)
        ends = [_identifier(_cells(rows, _IDS + side)) for side in (0, 1)]
        yield from (_nodes(rows, ends[side], side) for side in (0, 1))
        effect = _remark(_cells(rows, _CAUSAL)) if is_later and table.width == _CAUSAL + 1 else None
        relation = _remark(_cells(rows, _TYPE))
        schema = pa.schema([untyped(it) for it in evidence.values()])
        yield EdgeBatch(
            ends[0],
            ends[1],
            relation if effect is None else pc.coalesce(effect, relation),
            None if effect is None else effect.is_valid(),
            _score(_cells(rows, _CONFIDENCE)),
            pa.table([_cells(rows, it) for it in evidence], schema=schema),
        )
    if negatives:
        table.warn(f"Rows that say that an interaction does not take place were left out: {negatives:,}.")


def _cells(rows: Rows, index: int) -> pa.Array:
    return without(rows.text(index), "-")


def _found(cells: pa.Array, pattern: str, group: str = "it") -> pa.Array:
    return empty_as_null(pc.struct_field(pc.extract_regex(cells, pattern), group))


def _value(entries: pa.Array, pattern: str = _ENTRY) -> pa.Array:
    parts = pc.extract_regex(entries, pattern)
    quoted = pc.replace_substring(pc.struct_field(parts, "quoted"), '\\"', '"')
    return empty_as_null(pc.binary_join_element_wise(quoted, pc.struct_field(parts, "bare"), ""))


def _identifier(cells: pa.Array) -> pa.Array:
    """The first entry, as ``uniprotkb:P51587``: without its database, a number could be any."""
    value = _value(cells)
    return pc.coalesce(pc.binary_join_element_wise(_found(cells, _ENTRY, "database"), value, ":"), value)


def _remark(cells: pa.Array) -> pa.Array:
    """The words of the first entry, as in ``psi-mi:"MI:0915"(physical association)``."""
    return pc.coalesce(_found(cells, r'^[^|(]*\("?(?P<it>[^|]*?)"?\)(?:\||$)'), _value(cells))


def _score(cells: pa.Array) -> pa.Array:
    """Authors' scores have scales of their own, and are no weights."""
    kinds = ("(?:intact-)?miscore", "(?:mint-|mentha-)?score")
    return pc.coalesce(*(_found(cells, rf"(?:^|\|){it}:{_NUMBER}(?:$|[|(])") for it in kinds)).cast(pa.float64())


def _nodes(rows: Rows, names: pa.Array, side: int) -> NodeBatch:
    cells = [_cells(rows, it + side) for it in (_ALIASES, _OTHER_IDS, _IDS)]
    first = first_of_each(*cells)
    entries = pc.binary_join_element_wise(*(it.take(first) for it in cells), "|", null_handling="replace")
    labels = [_value(entries, rf"(?:^|\|)[^:|]*:{_VALUE}\({kind}\)") for kind in _LABELS]
    # BioGRID's own MITAB files mark the symbol only by its database.
    labels.append(_value(entries, r"(?:^|\|)entrez gene/locuslink:(?P<quoted>)(?P<bare>[A-Za-z][^|(]*)(?:\||$)"))
    lists = pc.split_pattern(entries, "|")
    aliases = with_items(lists, _value(lists.flatten()))
    taxon = _found(_cells(rows, _TAXA + side).take(first), r"taxid:(?P<it>-?[0-9]{1,12})").cast(pa.int64())
    label = pc.coalesce(*labels)
    return NodeBatch(names.take(first), label, aliases, pa.table({"taxon": taxon}), if_linked=True)


FORMAT = TableFormat("mitab", recognise, read)
