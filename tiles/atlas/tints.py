"""The colours of an atlas's modules: by their region, or by how their members' values stand out."""

from dataclasses import dataclass, field

import numpy as np

from ...store.arrays import Bools, Floats
from ...store.network.rank_test import SIGNIFICANT, RankTests
from ..styling import palettes
from ..styling.colours import ContinuousColours
from ..styling.legend_entries import LegendEntry
from .module_tree import ModuleTree

_GLOW = 0.1, 0.5
"""The opacity of a module with the least effect, and with the greatest."""


@dataclass(frozen=True, eq=False)
class Tints:
    """Each module's colour, and how strongly that fills it."""

    colours: Floats
    strength: Floats
    """The opacity of each module's colour over what holds it."""
    lit: Bools
    """Whether each module is a finding, which shows even before the module that holds it opens."""
    legend: list[LegendEntry] = field(default_factory=list)

    @classmethod
    def by_region(cls, modules: ModuleTree, colours: Floats) -> Tints:
        """Give each module the colour of its region. ``colours`` has one for each cluster of the top level."""
        strength = np.where(modules.parent < 0, 0.2, 0.14)
        return cls(colours[modules.cluster[modules.region]], strength, np.zeros(len(strength), bool))

    @classmethod
    def neutral(cls, modules: ModuleTree) -> Tints:
        """Make all modules a pale grey, on which any colour of a node can be read."""
        strength = np.where(modules.parent < 0, 0.06, 0.04)
        return cls(np.tile(np.array(palettes.EDGE, float), (len(strength), 1)), strength, np.zeros(len(strength), bool))

    @classmethod
    def by_tests(cls, modules: ModuleTree, levels: tuple[RankTests, ...], nodes: ContinuousColours) -> Tints:
        """Light the modules whose values lie above or below the others', in the colours of the ramp's two ends."""
        effect, q_value = np.zeros(len(modules.sizes)), np.ones(len(modules.sizes))
        for level, tests in enumerate(levels):
            here = modules.level == level
            effect[here], q_value[here] = tests.effect[modules.cluster[here]], tests.q_value[modules.cluster[here]]
        plain, lit = cls.neutral(modules), q_value < SIGNIFICANT
        lower, higher = palettes.blend(nodes.stops, 13)[[1, -2]]
        colours = np.where(lit[:, None], np.where(effect[:, None] > 0, higher, lower), plain.colours)
        legend = [LegendEntry("heading", f"Modules with q < {SIGNIFICANT:g}")]
        # The legend counts the findings as ``enrich`` does, with the pairs that are too small to be outlined.
        effects = np.concatenate([tests.effect[tests.counted & (tests.q_value < SIGNIFICANT)] for tests in levels])
        for text, colour, found in (("Higher", higher, effects > 0), ("Lower", lower, effects < 0)):
            swatch = palettes.css(palettes.on_background(colour, _GLOW[1]))
            legend.append(LegendEntry("patch", f"{text} than the rest ({np.count_nonzero(found):,})", (swatch,)))
        return cls(colours, np.where(lit, np.interp(np.abs(effect), [0, 0.8], _GLOW), plain.strength), lit, legend)
