"""The Terms and Results tabs' lists of findings: in groups that unfold, each with its genes and its place."""

import io
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...compute.enrichment.findings import Findings, clusters_for_places
from ...store.arrays import Ints, pc
from ...store.errors import NotFound
from ...store.network.selection import Selection
from ...store.text.formula_escaping import write_csv
from ..core.component import Card, whole_number
from ..core.session import Session

_GENES_IN_ROW, _GENE_CHIPS = 6, 60
_MOST_UNFOLDED = 100


class FindingGroup(NamedTuple):
    """A finding with those that tell the same story."""

    rows: list[dict[str, Any]]
    """The best finding, followed by the others if the group is unfolded."""
    similar: int
    is_open: bool


def listed_groups(session: Session, findings: Findings, heads: Ints, others: Ints) -> list[FindingGroup]:
    """Describe the rows ``heads``, each with those of the rows ``others`` that are in its group."""
    terms, members = findings.table["term"], []
    for head in heads.tolist():
        similar = others[(findings.leader[others] == head) & (others != head)]
        is_open = len(similar) > 0 and terms[head].as_py() == session.state.opened
        members.append(([head, *similar[: _MOST_UNFOLDED * is_open].tolist()], len(similar), is_open))
    shown = np.array([row for rows, _, _ in members for row in rows], np.int64)
    described = dict(zip(shown.tolist(), _describe(session, findings, shown), strict=True))
    return [FindingGroup([described[row] for row in rows], similar, is_open) for rows, similar, is_open in members]


def _describe(session: Session, findings: Findings, rows: Ints) -> list[dict[str, Any]]:
    """Return some rows of the table, each with the labels of its first ``genes`` and, for a term, its ``place``."""
    described, labels = findings.table.take(rows).to_pylist(), session.snapshot.graph.labels
    for row, columns in zip(rows.tolist(), described, strict=True):
        columns |= {"genes": labels.take(findings.genes_of(row)[:_GENES_IN_ROW]).to_pylist(), "place": None}
    if "term_index" in findings.table.column_names and (facts := clusters_for_places(session.snapshot)):
        for columns, level, cluster, held in zip(described, *findings.places(facts.hierarchy, rows), strict=True):
            name = facts.cluster(level, cluster).name
            columns["place"] = {"name": name, "level": int(level), "cluster": int(cluster), "held": int(held)}
    return described


def describe_genes(session: Session, genes: Ints) -> dict[str, Any]:
    """Return the variables of the macro ``gene_chips``."""
    labels = session.snapshot.graph.labels.take(genes[:_GENE_CHIPS]).to_pylist()
    return {"chips": list(zip(genes[:_GENE_CHIPS].tolist(), labels, strict=True)), "gene_count": len(genes)}


def fly_to(session: Session, nodes: Ints) -> None:
    """Move the map to some nodes. The cluster view has no map, so it gives way to one."""
    if not session.state.layout:
        session.show("node-link" if session.layouts("node-link") else "fabric")
    session.zoom_to(Selection.of(nodes))


def as_csv(table: pa.Table) -> bytes:
    """Write a table of ``compute.enrich`` as the command prints it."""
    table = table.set_column(table.column_names.index("nodes"), "nodes", pc.binary_join(table["nodes"], "|"))
    write_csv(text := io.StringIO(), table.column_names, (row.values() for row in table.to_pylist()))
    return text.getvalue().encode()


class FindingActions(Card):
    """A card that handles the actions of the macros in ``findings.html``."""

    def on_unfold(self, term: str) -> None:
        self.state.opened = "" if term == self.state.opened else str(term)

    def on_place(self, level: str, cluster: str) -> None:
        if (facts := clusters_for_places(self.session.snapshot)) is None:
            raise NotFound("the network no longer has clusters")
        found = facts.cluster(whole_number(level, "a level", 1 << 10), whole_number(cluster, "a cluster", 1 << 31))
        fly_to(self.session, found.members)

    def on_gene(self, node: str) -> None:
        fly_to(self.session, np.array([whole_number(node, "a node", self.session.snapshot.graph.node_count)]))
