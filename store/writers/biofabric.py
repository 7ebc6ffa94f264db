"""Writing BioFabric's files: the order of rows (.noa), the order of columns (.eda), and a whole fabric (.bif)."""

from typing import IO

import numpy as np
import pyarrow as pa

from ..arrays import contiguous, pc, to_numpy
from .contents import ExportContents
from .text_columns import (
    NOT_IN_A_LINE,
    NOT_XML,
    OUTER_SPACE,
    escape_xml,
    joined,
    joined_or_empty,
    refuse_matching,
    to_text,
    write_lines,
)

# BioFabric looks a colour up by its key, so these keys are among the ones that it defines.
_COLOURS = {
    "EX-blue": (60, 140, 220),
    "EX-orange": (240, 140, 40),
    "EX-dark-cyan": (20, 130, 140),
    "EX-red": (220, 50, 50),
    "EX-purple": (140, 90, 210),
    "EX-dark-green": (40, 130, 60),
    "EX-magenta": (220, 60, 190),
    "EX-dark-tan": (180, 140, 90),
    "EX-cyan": (50, 200, 220),
    "EX-dark-red": (150, 50, 50),
    "EX-green": (90, 200, 80),
    "EX-dark-purple": (80, 60, 150),
}
_LINK_SHADE = 0.7
_UNWRITABLE = f"{NOT_IN_A_LINE}|{OUTER_SPACE}"
_UNWRITABLE_REASON = "has a line break, or a space at one end"


def write_noa(contents: ExportContents, out: IO[bytes]) -> None:
    """Write the row of each node."""
    names, (rows,) = contents.graph.names, contents.fabric_tables("fabric_rows")
    refuse_matching(names, _UNWRITABLE, "A .noa file", _UNWRITABLE_REASON)
    out.write(b"Node Row\n")
    write_lines(out, rows, lambda batch: joined(names.take(batch["node"]), " = ", to_text(batch["row_index"])))


def write_eda(contents: ExportContents, out: IO[bytes]) -> None:
    """Write the column of each edge and of each shadow."""
    graph, (columns,) = contents.graph, contents.fabric_tables("fabric_columns")
    refuse_matching(graph.names.filter(graph.degree > 0), _UNWRITABLE, "An .eda file", _UNWRITABLE_REASON)
    refuse_matching(pa.array(graph.relations, pa.string()), NOT_IN_A_LINE, "An .eda file", "has a line break")
    edge, is_shadow = to_numpy(columns["edge"]), to_numpy(columns["is_shadow"])
    # Parallel edges of one relation have identical lines but for the column. A reader assigns those to the edges in
    # order, so the columns are written in the order of the edges.
    alike = is_shadow, graph.relation[edge], graph.target[edge], graph.source[edge]
    column = np.empty(len(edge), np.int32)
    column[np.lexsort(alike)] = np.lexsort((edge, *alike))

    def lines(batch: dict[str, pa.Array]) -> pa.Array:
        edges = to_numpy(batch["edge"])
        source, target = graph.names.take(graph.source[edges]), graph.names.take(graph.target[edges])
        opening = pc.if_else(batch["is_shadow"], " shdw(", " (")
        return joined(source, opening, contents.relations.take(edges), ") ", target, " = ", to_text(batch["column"]))

    out.write(b"Link Column\n")
    write_lines(out, pa.table({"edge": edge, "is_shadow": is_shadow, "column": column}), lines)


def write_bif(contents: ExportContents, out: IO[bytes]) -> None:
    """Write the whole fabric, in the dialect that versions 1 and 2 of BioFabric both read."""
    graph = contents.graph
    rows, columns, zones = contents.fabric_tables("fabric_rows", "fabric_columns", "fabric_zones")
    contents.refuse_matching(NOT_XML, "A .bif file", "has a control character")
    contents.note_losses("A .bif file", ["directions", "nodes without edges"])
    names, relations = escape_xml(graph.names), escape_xml(pa.array(graph.relations, pa.string()))
    row_of = np.argsort(to_numpy(rows["node"]))

    def link_lines(batch: dict[str, pa.Array]) -> pa.Array:
        edge = to_numpy(batch["edge"])
        source, target = graph.source[edge], graph.target[edge]
        return _element(
            "link",
            src=names.take(source),
            trg=names.take(target),
            rel=relations.take(graph.relation[edge]),
            directed=pa.array(graph.directed[edge]),
            shadow=batch["is_shadow"],
            column=batch["column_index"],
            shadowCol=batch["shadow_index"],
            srcRow=pa.array(row_of[source]),
            trgRow=pa.array(row_of[target]),
            color=_colours(batch["shadow_index"]),
        )

    out.write(f"<BioFabric>\n{_palette()}  <displayOptions />\n  <nodes>\n".encode())
    write_lines(out, _node_table(contents, names, rows, zones, len(columns)), lambda batch: _element("node", **batch))
    out.write(f"  </nodes>\n{_link_groups(contents)}  <links>\n".encode())
    write_lines(out, columns, link_lines)
    out.write(b"  </links>\n</BioFabric>\n")


def _node_table(contents: ExportContents, names: pa.Array, rows: pa.Table, zones: pa.Table, width: int) -> pa.Table:
    # BioFabric wants an extent for every node, so one without edges gets the last column.
    last, last_with_shadows = max(contents.graph.edge_count - 1, 0), max(width - 1, 0)
    table = {
        "name": names.take(rows["node"]),
        "row": rows["row_index"],
        "minCol": pc.fill_null(rows["first_column"], last),
        "maxCol": pc.fill_null(rows["last_column"], last),
        "minColSha": pc.fill_null(rows["first_shadow_column"], last_with_shadows),
        "maxColSha": pc.fill_null(rows["last_shadow_column"], last_with_shadows),
    }
    dropped = 0
    for shadows, suffix in ((False, ""), (True, "Sha")):
        own = zones.filter(pc.equal(zones["shadows"], shadows))
        widest_first = own.take(
            np.argsort(to_numpy(pc.subtract(own["first_column"], own["last_column"])), kind="stable")
        )
        zone = pc.index_in(rows["row_index"], contiguous(widest_first["row_index"]))
        table[f"drainMin{suffix}"] = widest_first["first_column"].take(zone)
        table[f"drainMax{suffix}"] = widest_first["last_column"].take(zone)
        dropped += len(own) - (len(zone) - zone.null_count)
    if dropped:
        contents.notes.append("A .bif file names one zone for each node. Nodes that have several got their widest.")
    return pa.table(table | {"color": _colours(contiguous(rows["row_index"]))})


def _element(tag: str, /, **attributes: pa.Array) -> pa.Array:
    pairs = (joined_or_empty(f' {name}="', to_text(values), '"') for name, values in attributes.items())
    return joined(f"    <{tag}", *pairs, " />")


def _colours(index: pa.Array) -> pa.Array:
    return pa.array(list(_COLOURS)).take(to_numpy(index) % len(_COLOURS))


def _palette() -> str:
    lines = ["  <colors>"]
    for usage, shade in (("nodes", 1.0), ("links", _LINK_SHADE)):
        lines.append(f'    <colorSet usage="{usage}">')
        for key, colour in _COLOURS.items():
            red, green, blue = (round(part * shade) for part in colour)
            lines.append(f'      <color color="{key}" r="{red}" g="{green}" b="{blue}" />')
        lines.append("    </colorSet>")
    return "\n".join([*lines, "  </colors>\n"])


def _link_groups(contents: ExportContents) -> str:
    """Return the ``linkGroups`` element, if the layout groups its edges by relation.

    BioFabric's tags are suffixes of relations, so groups by an attribute show only in the order of the columns.
    """
    parameters = contents.fabric_record.parameters
    if not parameters.get("group") or parameters.get("group_by") not in (None, "relation"):
        return ""
    tags = pa.array(parameters["group"], pa.string())
    refuse_matching(tags, NOT_XML, "A .bif file", "has a control character")
    lines = _element("linkGroup", tag=escape_xml(tags)).to_pylist()
    mode = ' mode="perNetwork"' if parameters.get("group_mode") == "network" else ""
    return "\n".join([f"  <linkGroups{mode}>", *lines, "  </linkGroups>\n"])
