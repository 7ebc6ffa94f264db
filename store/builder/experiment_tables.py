"""Adding a table that may hold an experiment's results, so that no contrast is mixed with, or lost to, another."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..network.contrasts import Contrast, ContrastValues, filtered_warning, recognise_contrasts
from ..readers.streams.compression import inner_name
from ..readers.tables.column_names import normalised_heading
from ..reports import AttachmentReport
from ..schema.columns import as_text, distinct_names, take_rows
from ..text.messages import counted, examples
from ..text.type_inference import is_number
from .network_attributes import NetworkAttributes

_CONTRAST_COLUMN = re.compile(r"(contrast|comparison|coef(ficient)?|cluster|celltype|group|condition)(name|id)?")
_FILE_PARTS = re.compile(r"(.*?)(?: \(sheet (.*)\))?")


class _Part(NamedTuple):
    """Some columns of a table, with the node of each of their rows."""

    columns: Mapping[str, pa.Array]
    node: Ints
    is_one_row_a_node: bool = True
    """Whether a node is meant to have one row, so that rows which differ deserve a warning."""


def add_node_columns(
    attributes: NetworkAttributes, columns: Mapping[str, pa.Array], node: Ints, report: AttachmentReport
) -> None:
    """Add columns whose rows belong to ``node``, and report any contrasts among them.

    A table with a row for each gene and contrast, as from Seurat's FindAllMarkers, gives each contrast its own columns.
    """
    contrasts = recognise_contrasts(_types(columns))
    report.attributes = []
    for part, owner, is_one_row_a_node in _split_by_contrast(columns, node, contrasts):
        report.attributes += part
        conflicts = attributes.add_attributes("node", part, owner, len(attributes.names))
        report.warnings += conflicts * is_one_row_a_node
    for name in report.attributes:
        attributes.origins[name] = _origin(report.file) if contrasts else ""
    added = {name: attributes.node_attributes[name] for name in report.attributes}
    if contrasts := recognise_contrasts(_types(added), attributes.origins):
        _describe(contrasts, added, report)


def _types(columns: Mapping[str, pa.Array]) -> dict[str, pa.DataType]:
    return {name: column.type for name, column in columns.items()}


def _origin(file: str) -> str:
    """Return a short name for a table that needs no quotes in a shell: its file's stem, and any named sheet."""
    found = _FILE_PARTS.fullmatch(file.replace("\n", " "))
    assert found
    sheet = "" if found[2] in (None, "Sheet1") else found[2]
    stem = inner_name(PurePath(found[1]).name).stem.removeprefix("the ")
    return re.sub(r"[^\w.-]+", "_", f"{stem} {sheet}").strip("_.-") or "results"


def _split_by_contrast(columns: Mapping[str, pa.Array], node: Ints, contrasts: list[Contrast]) -> list[_Part]:
    """Return the columns to add, in one part or in one for each contrast and one for the rest."""
    for heading in columns if len(contrasts) == 1 else ():
        if not _CONTRAST_COLUMN.fullmatch(normalised_heading(heading)) or pa.types.is_list(columns[heading].type):
            continue
        encoded = contiguous(pc.dictionary_encode(as_text(columns[heading])))
        titles, group = encoded.dictionary.to_pylist(), to_numpy(pc.fill_null(encoded.indices, -1))
        # In other tables, such a column may only sort the genes into classes. Then no gene is in two of them.
        is_long = len(np.unique(group.astype(np.int64) << 32 | node)) > 1.05 * len(np.unique(node))
        if len(titles) < 2 or (group < 0).any() or not (is_long or contrasts[0].tool == "Seurat"):
            continue
        own = [name for name in columns if pa.types.is_floating(columns[name].type) or name in contrasts[0].columns]
        parts = []
        for number, title in enumerate(titles):
            rows, suffix = np.flatnonzero(group == number), f"{heading}_{title}" if is_number(title) else title
            part = {f"{name}_{suffix}": take_rows(columns[name], rows) for name in own if name != heading}
            parts.append(_Part(part, node[rows]))
        rest = {name: column for name, column in columns.items() if name not in own or name == heading}
        return [*parts, _Part(rest, node, is_one_row_a_node=False)]
    return [_Part(columns, node)]


def _describe(contrasts: list[Contrast], columns: Mapping[str, pa.Array], report: AttachmentReport) -> None:
    first = contrasts[0]
    values = ContrastValues.of(first, columns.__getitem__)
    results = f"the results of {first.tool}" if first.tool else "an experiment"
    names = examples([contrast.name for contrast in contrasts], 8)
    named = f"the contrast {names}" if len(contrasts) == 1 else f"{len(contrasts):,} contrasts ({names})"
    roles = zip(("effect", "p-value", "adjusted p-value"), (first.effect, first.p_value, first.adjusted), strict=True)
    report.guesses += [
        f"Recognised {results}, as {named}: {', '.join(f'{role} {column}' for role, column in roles if column)}.",
        f"Hits ({first.rule()}): {len(values.genes()):,} of {counted(len(values.measured), 'measured node')}.",
    ]
    if values.is_filtered:
        report.warnings.append(filtered_warning(first))


def keep_earlier_contrasts(
    earlier: dict[str, pa.Array], origins: Mapping[str, str], added: NetworkAttributes, report: AttachmentReport
) -> tuple[dict[str, pa.Array], dict[str, str]]:
    """Rename the stored attributes of any contrast that another table's would replace, and return all with origins.

    A table of the same name is a new version of the earlier one, and does replace it.
    """
    versions = {f"{name}_{origin}": origin for name, origin in added.origins.items() if origin}
    if outdated := [name for name, origin in versions.items() if origins.get(name) == origin]:
        report.warnings.append(f"This table replaces its earlier version: {examples(outdated, 6)}.")
        earlier = {name: column for name, column in earlier.items() if name not in outdated}
        origins = {name: origins[name] for name in earlier}
    new_names: dict[str, str] = {}
    clashing = [name for name in earlier if added.origins.get(name) not in (None, "", origins.get(name))]
    for contrast in recognise_contrasts(_types(earlier), origins):
        replaced = [name for name in contrast.columns if name in clashing]
        if not all(earlier[name].equals(added.node_attributes[name]) for name in replaced):
            origin = origins.get(contrast.effect, "")
            beside = [
                name for name in clashing if origins.get(name) == origin and pa.types.is_floating(earlier[name].type)
            ]
            new_names |= {name: f"{name}_{origin or 'earlier'}" for name in contrast.columns + beside}
    if new_names:
        free = distinct_names(new_names.values(), [*earlier, *added.node_attributes])
        new_names = dict(zip(new_names, free, strict=True))
        report.warnings.append(f"The earlier results have the same headings, and are kept as {examples(free, 6)}.")
    kept = {new_names.get(name, name): column for name, column in earlier.items()}
    return kept, {new_names.get(name, name): origin for name, origin in origins.items()}
