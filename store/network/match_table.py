"""The table that says what became of each identifier of a table or a list: matched, ambiguous, missed or left out."""

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, pc, to_numpy
from .resolver import RULES, NodeResolver, Resolution

OUTCOMES = ("matched", "ambiguous", "missed", "left out")
_MOST_CANDIDATES = 10


def match_table(
    every: Resolution,
    resolver: NodeResolver,
    kept: Resolution | None = None,
    reasons: dict[int, str] | None = None,
    titles: list[str] | None = None,
) -> pa.Table:
    """Return a row for each match, and for each text without one, in the order of the texts.

    ``kept`` holds the matches that were used, if not all were, and ``reasons`` says by row why the others were not.
    ``titles`` replaces those of the rules.
    """
    kept, reasons = kept or every, reasons or {}
    is_kept = np.isin(every.row.astype(np.int64) << 32 | every.node, kept.row.astype(np.int64) << 32 | kept.node)
    detail = np.array(titles or [rule.title for rule in RULES], object)[every.rule]
    detail[~is_kept] = [reasons.get(row, "") for row in every.row[~is_kept].tolist()]
    ambiguous, missed = np.flatnonzero(every.ambiguous), np.flatnonzero(every.unknown)
    fitting = [
        "fits " + ", ".join(resolver.labels.take(nodes[:_MOST_CANDIDATES]).to_pylist()) if nodes else ""
        for nodes in resolver.candidates(every.texts.take(ambiguous))
    ]
    row = np.concatenate([every.row, ambiguous, missed])
    node = pa.concat_arrays([pa.array(every.node, pa.int64()), pa.nulls(len(row) - len(every.row), pa.int64())])
    outcome = np.concatenate([np.where(is_kept, 0, 3), np.full(len(ambiguous), 1), np.full(len(missed), 2)])
    details = pa.array([*detail, *fitting, *[""] * len(missed)], pa.string())
    table = _table(every.texts.take(row), outcome, resolver.names.take(node), resolver.labels.take(node), details)
    return table.take(np.argsort(row, kind="stable"))


def outcome_table(texts: pa.Array, matched: Bools, ambiguous: Bools, left_out: Bools) -> pa.Table:
    """Return the same columns for texts that name no single node, as those of edges do. Null texts are left out."""
    outcome = np.select([matched, ambiguous, left_out], [0, 1, 3], 2)
    nothing = pa.nulls(len(texts), pa.string())
    return _table(texts, outcome, nothing, nothing, nothing).filter(to_numpy(texts.is_valid()))


def _table(texts: pa.Array, outcome: Ints, names: pa.Array, labels: pa.Array, details: pa.Array) -> pa.Table:
    columns = {"identifier": texts, "outcome": pa.array(OUTCOMES).take(outcome), "name": names, "label": labels}
    return pa.table(columns | {"detail": pc.if_else(pc.equal(details, ""), None, details)})
