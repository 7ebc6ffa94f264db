"""The card of an experiment: its contrasts, their hits, and the modules and terms that move."""

from functools import lru_cache
from typing import Any

import numpy as np

from ... import compute
from ...compute.enrichment.findings import Findings, assured_effects, clusters_for_places
from ...compute.enrichment.ranked import check_rankable, ranked_clusters, ranked_terms
from ...store.arrays import Ints, pc, to_numpy
from ...store.errors import FabricmapError, NotFound
from ...store.network.cluster_facts import terms_of
from ...store.network.contrasts import (
    Contrast,
    ContrastValues,
    checked_thresholds,
    contrasts_of,
    filtered_warning,
    find_contrast,
)
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.selection import NOTHING, Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.clusters import MODULES
from ...tiles.styling.palettes import DIVERGING
from ..charts.drawer import show_chart
from ..core.experiment import (
    CONTRAST_FIELDS,
    choose_contrast,
    contrast_values,
    current_contrast,
    hit_thresholds,
    hits,
    light_experiment,
    lit_contrast,
    module_maps,
)
from ..core.session import Session
from ..core.session_jobs import pending_layouts, start_layout
from ..core.state import NETWORK_FIELDS
from ..enrichment.finding_list import FindingActions, as_csv, describe_genes, fly_to, listed_groups
from ..messages import sentence

_ROWS = {"modules": 6, "terms": 6}
"""The two lists of findings, and how many groups each shows at first."""
_HITS = ("hits", "up", "down")


class _FindingCache:
    """The tests of a network's latest contrasts, shared by all sessions."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.findings = lru_cache(12)(self._findings)

    def _findings(self, contrast: Contrast, kind: str) -> Findings | None:
        effect = ContrastValues.read(self._snapshot.network, contrast).effect
        if kind == "modules":
            facts = clusters_for_places(self._snapshot)
            return ranked_clusters(facts, effect) if facts else None
        terms = self._snapshot.derived(terms_of)
        return ranked_terms(terms, effect) if terms else None


def contrast_findings(session: Session, contrast: Contrast, kind: str) -> Findings | None:
    """Return the tests of the ``modules`` or the ``terms`` by a contrast, or None if the network has none."""
    return session.snapshot.derived(_FindingCache).findings(contrast, kind)


class ExperimentCard(FindingActions):
    """The Results tab. It stays as it is while the selection changes, so that one can go from finding to finding."""

    slot, tab, template = "side", "results", "experiment/experiment.html"
    watches = (*NETWORK_FIELDS, *CONTRAST_FIELDS, "hit_p", "hit_effect", "selection", "opened", "jobs")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows = dict(_ROWS)

    @property
    def _contrast(self) -> Contrast:
        if (contrast := current_contrast(self.session)) is None:
            raise NotFound("this network has no experiment")
        return contrast

    def _findings(self, kind: str) -> Findings | None:
        if kind not in tuple(_ROWS):
            raise NotFound("there is no such list")
        return contrast_findings(self.session, self._contrast, kind)

    def _is_selected(self, nodes: Ints) -> bool:
        selected = self.session.selection.nodes
        return 0 < len(nodes) == len(selected) and np.array_equal(np.sort(nodes), selected)

    def _selected_hits(self) -> str | None:
        """Return ``hits``, ``up`` or ``down``, if those are what is selected."""
        return next((which for which in _HITS if self._is_selected(hits(self.session, which))), None)

    def context(self) -> dict[str, Any] | None:
        session = self.session
        if (contrast := current_contrast(session)) is None:
            return None
        values, problem = contrast_values(session, contrast), ""
        try:
            check_rankable(contrast.effect, values.effect)
        except FabricmapError as error:
            problem = sentence(str(error))
        facts = clusters_for_places(session.snapshot)
        return {
            "contrast": contrast,
            "contrasts": session.snapshot.derived(contrasts_of),
            "is_lit": lit_contrast(session) is not None,
            "measured": len(values.measured),
            "thresholds": hit_thresholds(session),
            "hits": {which: len(hits(session, which)) for which in _HITS},
            "selected_hits": self._selected_hits(),
            "caution": problem or (filtered_warning(contrast) if values.is_filtered else ""),
            "lists": None if problem else {kind: self._list(kind) for kind in _ROWS},
            "unit": "cluster" if facts and facts.name != MODULES else "module",
            "has_map": bool(module_maps(session)),
            "is_mapping": "regions" in pending_layouts(session),
            "level": SIGNIFICANT,
            "colours": {"down": DIVERGING[0], "up": DIVERGING[-1]},
        }

    def _list(self, kind: str) -> dict[str, Any] | None:
        """Describe the significant modules or terms. Return None if the network has none to test."""
        if (findings := self._findings(kind)) is None:
            return None
        table = findings.table
        significant = np.flatnonzero(to_numpy(table["q_value"]) < SIGNIFICANT)
        heads = np.unique(findings.leader[significant])
        if kind == "terms":
            heads = heads[np.argsort(-assured_effects(table)[heads], kind="stable")]
        groups = listed_groups(self.session, findings, heads[: self._rows[kind]], significant)
        for row in (row for group in groups for row in group.rows):
            genes = findings.genes_of(self._row(findings, row["term"]))
            is_selected = self._is_selected(self._nodes(findings, row["term"]))
            row["selected"] = describe_genes(self.session, genes) if is_selected else None
        return {"tested": len(table), "significant": len(significant), "total": len(heads), "groups": groups}

    @staticmethod
    def _row(findings: Findings, term: str) -> int:
        if (row := pc.index(findings.table["term"], str(term)).as_py()) < 0:
            raise NotFound("that is no longer among the findings")
        return row

    def _nodes(self, findings: Findings, term: str) -> Ints:
        """Return what a click on a finding selects: a whole module, or the measured genes of a term."""
        row, table = self._row(findings, term), findings.table
        if "cluster" in table.column_names and (facts := clusters_for_places(self.session.snapshot)):
            return facts.cluster(table["level"][row].as_py(), table["cluster"][row].as_py()).members
        return findings.genes_of(row)

    def on_light(self) -> None:
        light_experiment(self.session)

    def on_volcano(self) -> None:
        show_chart(self.session, "volcano")

    def on_map(self) -> None:
        choose_contrast(self.session, self._contrast, colour=True)
        start_layout(self.session, "regions")

    def on_contrast(self, value: str) -> None:
        contrast, which = find_contrast(self.session.snapshot.derived(contrasts_of), str(value)), self._selected_hits()
        choose_contrast(self.session, contrast, colour=lit_contrast(self.session) is not None)
        self._follow_hits(which)

    def on_threshold(self, of: str, value: str) -> None:
        given, which = {"p": self.state.hit_p, "effect": self.state.hit_effect, str(of): value}, self._selected_hits()
        max_p, min_effect = checked_thresholds(given["p"], given["effect"])
        self.state.param.update(hit_p=f"{max_p:g}", hit_effect=f"{min_effect:g}")
        self._follow_hits(which)

    def _follow_hits(self, which: str | None) -> None:
        if which:
            self.session.select(Selection.of(hits(self.session, which)))

    def on_hits(self, which: str) -> None:
        if which not in _HITS:
            raise NotFound("there are no such hits")
        choose_contrast(self.session, self._contrast, colour=False)
        nodes = hits(self.session, which)
        self.session.select(NOTHING if self._is_selected(nodes) else Selection.of(nodes))

    def on_finding(self, kind: str, term: str) -> None:
        """Select a finding's nodes and fly to them or, if they are selected, let them go."""
        if (findings := self._findings(kind)) is None:
            raise NotFound("that is no longer among the findings")
        if self._is_selected(nodes := self._nodes(findings, term)):
            self.session.select(NOTHING)
        else:
            self.session.select(Selection.of(nodes))
            fly_to(self.session, nodes)

    def on_more(self, kind: str) -> None:
        if kind in tuple(_ROWS):
            self._rows[kind] += 30

    def on_download(self, kind: str) -> None:
        """Download every tested module or term as CSV, in the form that the enrich command prints."""
        session, contrast = self.session, self._contrast
        facts = clusters_for_places(session.snapshot) if kind == "modules" else None
        options = {"by": contrast.effect, "clustering": facts.name if facts else None}
        table = compute.enrich(session.tile_service.store, self.state.network, warn=session.notify, **options)
        session.download(f"{self.state.network}-{contrast.name}-{'modules' if facts else 'terms'}.csv", as_csv(table))
