"""The sentences in which the report of an attached table says how its rows matched."""

import numpy as np
import pyarrow as pa

from ..arrays import Bools
from ..network.resolver import NodeResolver, Resolution
from ..reports import AttachmentReport
from ..text.messages import examples

MAX_TO_CHECK = 100
"""How many of the matches that the user should check are spelled out in a warning."""


def note_counts(found: Resolution, columns: str, report: AttachmentReport) -> None:
    """Record how many nodes each rule found in the columns that ``columns`` describes."""
    report.matched_by = found.counts()
    counts = ", ".join(f"{count:,} {title}" for title, count in report.matched_by.items())
    report.guesses.append(f"Nodes matched in {columns}: {counts or 'none'}.")


def note_indirect_matches(found: Resolution, which: Bools, resolver: NodeResolver, report: AttachmentReport) -> None:
    """Record the matches that rest on an alias or on letter case alone.

    As exceptions they get a warning. If they are the rule, the table just has another kind of identifier.
    """
    if not which.any():
        return
    texts, names = found.texts.take(found.row[which]), resolver.names.take(found.node[which])
    report.indirect_matches = dict(zip(names.to_pylist(), texts.to_pylist(), strict=True))
    if are_indirect_matches_exceptions(found):
        listed = list_matches(found, which, resolver, MAX_TO_CHECK)
        report.warnings.append(f"Check that these matches by alias or letter case are the same genes: {listed}.")
    else:
        report.guesses.append(f"Matched by alias or letter case: {list_matches(found, which, resolver)}.")


def are_indirect_matches_exceptions(found: Resolution) -> bool:
    """Return whether at most half of the matches rest on an alias or on letter case."""
    return bool(found.by("alias", "case").sum() * 2 <= len(found.row))


def list_matches(found: Resolution, which: Bools, resolver: NodeResolver, most: int = 5) -> str:
    """Count some matches and list the first, as in ``2 (P53 → TP53, HDM2 → MDM2)``."""
    matches = pa.table({"text": found.texts.take(found.row[which]), "node": found.node[which]})
    distinct = matches.group_by(["text", "node"], use_threads=False).aggregate([])
    shown = distinct[:most]
    pairs = [
        f"{examples([text])} → {examples([label])}"
        for text, label in zip(shown["text"].to_pylist(), _titles(shown, resolver), strict=True)
    ]
    return f"{len(distinct):,} ({', '.join(pairs + ['...'] * (len(distinct) > most))})"


def _titles(matches: pa.Table, resolver: NodeResolver) -> list[str]:
    """Return the label of each match's node, or its name where the label would only repeat the text."""
    texts, nodes = matches["text"].to_pylist(), matches["node"].to_pylist()
    labels = [resolver.labels[node].as_py() for node in nodes]
    return [
        resolver.names[node].as_py() if label == text else label
        for text, node, label in zip(texts, nodes, labels, strict=True)
    ]


def warn_of_rows(report: AttachmentReport, what: str, texts: pa.Array, rows: Bools) -> None:
    """Add a warning that counts some rows and shows the texts of the first, if there are any."""
    if count := np.count_nonzero(rows):
        report.warnings.append(
            f"{what}: {count:,} ({examples(texts.filter(pa.array(rows)).unique()[:6].to_pylist())})."
        )
