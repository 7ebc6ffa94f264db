"""Recognising the tables whose edges have a direction: by the headings of the ends, by their effects, or by arrows."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...text.type_inference import is_missing
from ..base import EdgeBatch
from .column_names import EFFECT, is_acting_pair, matching_columns, normalised_heading
from .table import Table

_SIGNS = str.maketrans({"→": "->", "←": "<-", "↔": "<->", "⇒": "=>", "⊣": "-|", "⊢": "|-", "–": "-", "—": "-"})
_ARROW = re.compile(r"(?P<left>[<|]?)(?P<shaft>[-=]{1,4})(?P<right>[>|]?)")
_CAUSAL = re.compile(
    "((up|down|positive(ly)?|negative(ly)?|transcriptional)?(regulat|activat|stimulat|(de)?phosphorylat)(es|ion)"
    "|(transcriptional)?(inhibit|repress)(e?s|ion)|induc(es|tion))(?!by).*|controls.+"
)
_UNSIGNED = ("unknown", "dual", "both", "undefined", "unspecified")


def arrow_heads(cell: str) -> tuple[str | None, str | None] | None:
    """Return what a drawn line does to its right end and to its left end, each as an arrow that points right, or None.

    So ``<-|`` gives ``-|`` and ``->``, and a plain line gives None twice. A cell that is no line gives None.
    """
    if not (found := _ARROW.fullmatch(cell.translate(_SIGNS))):
        return None
    right, left = found["right"], found["left"].replace("<", ">")
    return found["shaft"] + right if right else None, found["shaft"] + left if left else None


def is_arrow(cell: str) -> bool:
    """Return whether a cell is a line with at least one head, such as ``->`` or ``|-``."""
    return any(arrow_heads(cell) or ())


def holds_arrows(table: Table, index: int) -> bool:
    """Return whether a column has only arrows and plain lines in the sample."""
    values = set(table.values(index))
    return all(arrow_heads(value) or is_missing(value) for value in values) and any(map(is_arrow, values))


def follow_arrows(edges: EdgeBatch, arrows: pa.Array) -> tuple[EdgeBatch, pa.Array]:
    """Direct each edge as its arrow says. Return the edges, and each one's arrow as it points from source to target.

    An arrow with two heads gives two edges. A row without an arrow stays as it is, and its arrow is null.
    """
    coded = pc.dictionary_encode(pc.fill_null(arrows, ""))
    heads = [arrow_heads(cell) or (None, None) for cell in coded.dictionary.to_pylist()]
    right, left = (pa.array([pair[side] for pair in heads], pa.string()).take(coded.indices) for side in (0, 1))
    points_left = to_numpy(left.is_valid())
    straight, turned = np.flatnonzero(to_numpy(right.is_valid()) | ~points_left), np.flatnonzero(points_left)

    def joined(of_straight: pa.Array, of_turned: pa.Array) -> pa.Array:
        return pa.concat_arrays([of_straight.take(straight), of_turned.take(turned)])

    rows, pointing = np.concatenate([straight, turned]), joined(right, left)
    others = {name: column.take(rows) for name, column in vars(edges).items() if column is not None}
    ends = {"source": joined(edges.source, edges.target), "target": joined(edges.target, edges.source)}
    return replace(edges, **(others | ends | {"directed": pointing.is_valid()})), pointing


def direction_evidence(table: Table, source: int, target: int, relation: int | None) -> str | None:
    """Return why every row's source must act on its target, as the start of a sentence, or None if nothing says so."""
    if is_acting_pair(table.headings[source], table.headings[target]):
        return f"The columns {table.names[source]} and {table.names[target]} say which end acts on the other"
    has_signal = None not in (table.position("ligand"), table.position("receptor"))
    if has_signal and (source, target) == (table.position("source"), table.position("target")):
        return "The source has the ligand and the target has the receptor"
    if table.position("a_is_acting", "is_directional", "direction") is not None:
        return None  # The acting end may be either one.
    if (mode := table.position("mor", "mode of regulation", "tfmode")) is not None:
        return f"The column {table.names[mode]} holds modes of regulation"
    for index in [*([] if relation is None else [relation]), *matching_columns(table.headings, EFFECT)]:
        effects = [value for value in table.values(index) if not is_missing(value) and value.lower() not in _UNSIGNED]
        if effects and all(_CAUSAL.fullmatch(normalised_heading(effect)) for effect in set(effects)):
            return f"The column {table.names[index]!r} holds effects such as {effects[0][:40]!r}"
    return None
