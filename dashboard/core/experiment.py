"""The contrast that a visitor is looking at, its hits, and lighting the map by it."""

from functools import cached_property, lru_cache

import numpy as np

from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.contrasts import (
    MAX_P,
    MIN_EFFECT,
    Contrast,
    ContrastValues,
    checked_thresholds,
    contrasts_of,
    find_contrast,
)
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import ATTRIBUTE, is_drawn_by_modules
from ...store.text.interfaces import command_text
from ...tiles.styling.encoding import FieldSpec
from .session import Session

CONTRAST_FIELDS = ("contrast", "colour")
"""The fields of the state to watch, besides the network's, in order to notice another contrast."""

_ON_SCALE = 0.98
"""The colour scale covers this share of the effects of every contrast."""


class _ValueCache:
    """The values of a network's latest contrasts, shared by all sessions."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.values = lru_cache(4)(lambda contrast: ContrastValues.read(snapshot.network, contrast))

    @cached_property
    def limit(self) -> float:
        """The upper end of the one colour scale, about zero, that suits all contrasts."""
        limits = [0.0]
        for contrast in self._snapshot.derived(contrasts_of):
            values = self.values(contrast)
            sizes = np.abs(values.effect[values.measured])
            sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
            limits += [float(np.quantile(sizes, _ON_SCALE))] if len(sizes) else []
        return float(f"{max(limits):.2g}") or 1.0


def contrast_values(session: Session, contrast: Contrast) -> ContrastValues:
    """Return a contrast's values for the nodes of the visitor's network."""
    return session.snapshot.derived(_ValueCache).values(contrast)


def lit_contrast(session: Session) -> Contrast | None:
    """Return the contrast whose effects colour the map, if any do."""
    column = FieldSpec.read(session.state.colour).source.removeprefix(ATTRIBUTE)
    return next((contrast for contrast in session.snapshot.derived(contrasts_of) if contrast.effect == column), None)


def current_contrast(session: Session) -> Contrast | None:
    """Return the contrast that colours the map, or else the chosen one, or else the newest, if there is any."""
    contrasts = session.snapshot.derived(contrasts_of)
    chosen = [contrast for contrast in contrasts if contrast.name == session.state.contrast]
    return lit_contrast(session) or next(iter(chosen or reversed(contrasts)), None)


def hit_thresholds(session: Session) -> tuple[float, float]:
    """Return the thresholds for a hit's p-value and effect. Any that the address has wrong are reset."""
    try:
        return checked_thresholds(session.state.hit_p, session.state.hit_effect)
    except FabricmapError:
        session.state.param.update(hit_p=f"{MAX_P:g}", hit_effect=f"{MIN_EFFECT:g}")
        return MAX_P, MIN_EFFECT


def hits(session: Session, which: str = "hits") -> Ints:
    """Return the current contrast's ``hits``, or those that go ``up`` or ``down``, at the visitor's thresholds."""
    if (contrast := current_contrast(session)) is None:
        return np.zeros(0, np.int32)
    return contrast_values(session, contrast).genes(which, *hit_thresholds(session))


def choose_contrast(session: Session, contrast: Contrast, *, colour: bool) -> None:
    """Make a contrast the current one, and its measured genes the background unless the visitor has chosen another.

    With ``colour``, its effects colour the map. A range that another contrast is shown on stays, so that they compare.
    """
    state, changes = session.state, {"contrast": contrast.name}
    if colour:
        limit = session.snapshot.derived(_ValueCache).limit
        limits = (FieldSpec.read(state.colour).limits if lit_contrast(session) else None) or (-limit, limit)
        changes["colour"] = str(FieldSpec("", ATTRIBUTE + contrast.effect, limits))
    if state.background in ("network", "measured"):
        changes["background"] = "network" if contrast_values(session, contrast).is_filtered else "measured"
    state.param.update(**changes)


def light_experiment(session: Session, name: str = "") -> None:
    """Colour the map by a contrast, given by its name or its column of effects, and open the Results tab.

    By default it is the current contrast. The map of modules is shown, if the network has one.
    """
    session.reconcile()
    state = session.state
    contrast = find_contrast(session.snapshot.derived(contrasts_of), name) if name else current_contrast(session)
    if contrast is None:
        cure = f"Add the results of DESeq2, edgeR, limma or Seurat with {command_text('attach')}."
        raise FabricmapError(f"{state.network} has no experiment", cure=cure)
    choose_contrast(session, contrast, colour=True)
    state.tab = "results"
    if (maps := module_maps(session)) and not (state.view == "node-link" and state.layout in maps):
        session.show("node-link", maps[0])
    elif state.view != "node-link" and session.layouts("node-link"):
        session.show("node-link")


def module_maps(session: Session) -> list[str]:
    """Return the names of the network's layouts on which every module has a place of its own."""
    record = session.snapshot.network.record
    layouts = session.layouts("node-link")
    return [name for name in layouts if is_drawn_by_modules(record, record.result("layout", name))]
