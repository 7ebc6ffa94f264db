"""Writing SIF, and the table of edges or of nodes as CSV, TSV or Parquet."""

import re
from functools import partial
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import pc
from ..text.formula_escaping import FORMULA_STARTS
from ..text.interfaces import override_hint
from .contents import ExportContents
from .text_columns import NOT_IN_A_LINE, NOT_XML, OUTER_SPACE, joined, plain_type, to_text, write_lines

_FORMULA = f"^('*[{re.escape(''.join(FORMULA_STARTS))}])"
"""Matches the cells that ``escape_formulas`` would escape, so that a whole column can be escaped at once."""


def write_sif(contents: ExportContents, out: IO[bytes]) -> None:
    """Write a line for each edge, and then one for each node without edges."""
    graph = contents.graph
    contents.refuse_matching(
        f"\t|{NOT_IN_A_LINE}|{OUTER_SPACE}", "SIF", "has a tab, a line break, or a space at one end"
    )
    contents.refuse_matching("^```", "SIF", "would start a comment")
    contents.note_losses("SIF", ["nodes without edges"])
    links = pa.table({"source": graph.source, "relation": contents.relations, "target": graph.target})
    name = graph.names.take
    write_lines(
        out, links, lambda batch: joined(name(batch["source"]), "\t", batch["relation"], "\t", name(batch["target"]))
    )
    # A lone name may need a tab after it. In a file without tabs a reader would split names at spaces, and in a line
    # without one # would start a comment.
    lone = graph.names.filter(graph.degree == 0)
    ending = pc.if_else(pc.starts_with(lone, "#"), "\t", "" if graph.edge_count else "\t")
    write_lines(out, pa.table({"line": joined(lone, ending)}), lambda batch: batch["line"])


def _chosen_table(contents: ExportContents) -> pa.Table:
    if contents.table == "nodes":
        return contents.nodes
    holds = ["directions", "weights", "edge attributes"]
    contents.note_losses("A table of edges", holds, f"The table of nodes{override_hint('table', 'nodes')} has them.")
    return contents.edges


def write_parquet(contents: ExportContents, out: IO[bytes]) -> None:
    pq.write_table(_chosen_table(contents), out)


def _write_separated(separator: str, contents: ExportContents, out: IO[bytes]) -> None:
    contents.refuse_matching(f"{NOT_IN_A_LINE}|{NOT_XML}|\x85", "CSV or TSV", "has a line break or a control character")
    write_table(_chosen_table(contents), out, separator)


def write_table(table: pa.Table, out: IO[bytes], separator: str = ",") -> None:
    """Write a table as delimited text, escaped so that a spreadsheet takes no text for a formula."""
    out.write(separator.join(_cells(pa.array(table.column_names)).to_pylist()).encode() + b"\n")
    write_lines(out, table, lambda batch: pc.binary_join_element_wise(*map(_cells, batch.values()), separator))


def _cells(column: pa.Array) -> pa.Array:
    text = to_text(column)
    if plain_type(column.type) not in (pa.bool_(), pa.int64(), pa.float64()):
        text = pc.replace_substring_regex(text, _FORMULA, r"'\1", max_replacements=1)
        # A cell with any likely separator is quoted, since a spreadsheet may split at a different one than ours.
        special = pc.match_substring_regex(text, f'[",;\t\n\r]|^[#!%`]|{OUTER_SPACE}')
        text = pc.if_else(special, joined('"', pc.replace_substring(text, '"', '""'), '"'), text)
    return pc.fill_null(text, "")


write_csv = partial(_write_separated, ",")
write_tsv = partial(_write_separated, "\t")
