"""The contrasts of a network's experiments, recognised among its node attributes, and the genes that are their hits.

A contrast is one comparison, such as treated against untreated: a column of effects, with its p-values. Nothing about
it is stored but the attributes themselves, and the name of the table that they came from.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints
from ..errors import FabricmapError, not_found
from ..schema.attributes import attribute, attribute_origins, attribute_types
from ..schema.columns import distinct_names
from ..text.interfaces import command_text
from ..text.messages import examples
from .network import Network
from .snapshot import NetworkSnapshot
from .variables import as_numbers, form_of

MAX_P = 0.05
MIN_EFFECT = 1.0
"""By default, a hit has an adjusted p-value below ``MAX_P``, and an effect of more than this, up or down."""
GENE_SETS = ("hits", "up", "down", "measured")
"""The words that stand for a contrast's genes wherever a list of nodes is read."""

_P = r"p~(val(ue)?s?)"
_ADJUSTED = r"(adj(ust(ed)?)?|corrected)"
_SPELLINGS = {
    "adjusted": rf"{_P}~{_ADJUSTED}|p~{_ADJUSTED}|{_ADJUSTED}~(?:{_P}|p)|fdr(~{_P})?|fwer|q~val(ue)?s?",
    "p_value": _P,
    "effect": r"(avg~)?log~2?~(fold~changes?|fc|ratio)\)?|l2?fc|avg~diff",
}
"""The headings of each role, where ``~`` stands for whatever R or a spreadsheet has made of a space."""
_ROLES = {
    role: re.compile(rf"(?<![^\W_])(?:{spelling})(?![^\W_])".replace("~", r"[\W_]*"), re.IGNORECASE)
    for role, spelling in _SPELLINGS.items()
}
_TOOLS = {
    "DESeq2": ("log2foldchange", "padj"),
    "edgeR": ("logfc", "fdr"),
    "limma": ("logfc", "adjpval"),
    "Seurat": ("avg", "pvaladj"),
}
_FILTERED_P = 0.1
_GENE_SET = re.compile(rf"({'|'.join(GENE_SETS)})(?::(?!p=|effect=)(.+?))?((?::(?:p|effect)=[^:]*)*)")


@dataclass(frozen=True)
class Contrast:
    """The names of the attributes that hold one comparison of an experiment."""

    name: str
    effect: str
    p_value: str | None = None
    adjusted: str | None = None

    @property
    def columns(self) -> list[str]:
        return [column for column in (self.effect, self.p_value, self.adjusted) if column]

    @property
    def significance(self) -> str | None:
        """The column that decides which genes are hits: the adjusted p-values if there are any."""
        return self.adjusted or self.p_value

    @property
    def tool(self) -> str:
        """The program that spells its columns like these, or an empty text."""
        effect, adjusted = (re.sub(r"[\W_]", "", column.lower()) for column in (self.effect, self.adjusted or ""))
        return next((tool for tool, words in _TOOLS.items() if words[0] in effect and words[1] in adjusted), "")

    def rule(self, max_p: float = MAX_P, min_effect: float = MIN_EFFECT) -> str:
        """Say which genes are hits, as in ``padj < 0.05 and |log2FoldChange| > 1``."""
        return f"{self.significance} < {max_p:g} and " * bool(self.significance) + f"|{self.effect}| > {min_effect:g}"


@dataclass(frozen=True, eq=False)
class ContrastValues:
    """A contrast's values for each node, with NaN where it has none."""

    effect: Floats
    significance: Floats | None
    p_value: Floats | None

    @classmethod
    def of(cls, contrast: Contrast, column: Callable[[str], pa.Array]) -> ContrastValues:
        """Read a contrast's values through a function that returns a node attribute by its name."""
        values = {name: as_numbers(name, column(name)).values for name in contrast.columns}
        significance = values.get(contrast.significance or "")
        return cls(values[contrast.effect], significance, values.get(contrast.p_value or "", significance))

    @classmethod
    def read(cls, network: Network, contrast: Contrast) -> ContrastValues:
        return cls.of(contrast, lambda name: attribute(network, "node", name))

    @cached_property
    def measured(self) -> Ints:
        """The nodes that could have been hits. DESeq2 gives a gene with few reads an effect, but no ``padj``."""
        return np.flatnonzero(~np.isnan(self.effect) & (self.significance is None or ~np.isnan(self.significance)))

    @property
    def is_filtered(self) -> bool:
        """Whether the table seems to list only significant genes, and so does not say which were measured."""
        return self.p_value is not None and len(self.measured) > 0 and not (self.p_value > _FILTERED_P).any()

    def genes(self, which: str = "hits", max_p: float = MAX_P, min_effect: float = MIN_EFFECT) -> Ints:
        """Return the nodes of one of the ``GENE_SETS``."""
        if which == "measured":
            return self.measured
        effect = {"hits": np.abs(self.effect), "up": self.effect, "down": -self.effect}[which]
        return np.flatnonzero((effect > min_effect) & (self.significance is None or self.significance < max_p))


def column_role(heading: str) -> tuple[str, str] | None:
    """Return the role that a heading names, and the rest of the heading, which names the contrast."""
    found = [(match, role) for role, pattern in _ROLES.items() for match in pattern.finditer(heading)]
    if not found:
        return None
    # The contrast's own name may hold such a word too, so one at either end is preferred, and then the longest.
    found.sort(key=lambda pair: -len(pair[0][0]))
    match, role = max(found, key=lambda pair: 2 if pair[0].start() == 0 else pair[0].end() == len(heading))
    parts = (part.strip(" _.:|/-()[]") for part in (heading[: match.start()], heading[match.end() :]))
    return role, " ".join(filter(None, parts))


def recognise_contrasts(types: Mapping[str, pa.DataType], origins: Mapping[str, str] | None = None) -> list[Contrast]:
    """Find the contrasts among some attributes, in their order. ``origins`` names the table that each came from."""
    tables: dict[str, list[tuple[str, dict[str, str]]]] = {}
    for heading, kind in types.items():
        if form_of(kind) == "number" and (found := column_role(heading)):
            role, name = found
            groups = tables.setdefault((origins or {}).get(heading, ""), [])
            columns = next((columns for other, columns in reversed(groups) if other == name), None)
            if columns is None or role in columns:
                groups.append((name, columns := {}))
            columns[role] = heading

    named = []
    for origin, groups in tables.items():
        effects = [(name, columns) for name, columns in groups if "effect" in columns]
        if len(effects) == 1 and len(effects[0][1]) == 1:  # Such as log2FoldChange_shrunk beside a plain padj.
            effects[0][1].update(next((columns for name, columns in groups if not name), {}))
        # Beside a whole contrast, an effect without p-values is more likely its standard error or absolute value.
        whole = [(name, columns) for name, columns in effects if len(columns) > 1]
        named += [(name or origin or columns["effect"], columns) for name, columns in whole or effects]
    names = distinct_names(name for name, _ in named)
    return [Contrast(name, **columns) for name, (_, columns) in zip(names, named, strict=True)]


def stored_contrasts(network: Network) -> list[Contrast]:
    """Return a network's contrasts, in the order in which they were attached. No values are read."""
    return recognise_contrasts(attribute_types(network, "node"), attribute_origins(network))


def contrasts_of(snapshot: NetworkSnapshot) -> list[Contrast]:
    """Return the network's contrasts. Pass this function to ``NetworkSnapshot.derived``."""
    return stored_contrasts(snapshot.network)


def find_contrast(contrasts: list[Contrast], name: str) -> Contrast:
    """Return the contrast that has this name, or this column of effects."""
    known = {contrast.effect: contrast for contrast in contrasts} | {contrast.name: contrast for contrast in contrasts}
    if name not in known:
        raise not_found("contrast", name, [contrast.name for contrast in contrasts])
    return known[name]


def checked_thresholds(max_p: object, min_effect: object) -> tuple[float, float]:
    """Read the two thresholds for hits from what a user has typed."""
    try:
        numbers = float(str(max_p)), float(str(min_effect))
    except ValueError:
        numbers = math.nan, math.nan
    if not (0 < numbers[0] <= 1 and 0 <= numbers[1] < math.inf):
        cause = "the threshold for p must be above 0 and at most 1, and that for the effect must be 0 or more"
        raise FabricmapError(cause, cure="Write them as in 0.01 and 1.5.")
    return numbers


def is_gene_set(text: object) -> bool:
    """Return whether a text has the form ``hits[:CONTRAST][:p=P][:effect=E]``, with any of the ``GENE_SETS``."""
    return isinstance(text, str) and _GENE_SET.fullmatch(text) is not None


def gene_set(network: Network, text: str) -> tuple[Ints, list[str]]:
    """Return the nodes that a text like ``hits`` or ``up:dex:p=0.01`` stands for, and any warnings."""
    found, contrasts = _GENE_SET.fullmatch(text), stored_contrasts(network)
    assert found
    which, name, settings = found.groups()
    if not contrasts:
        cure = f"Add the results of DESeq2, edgeR, limma or Seurat with {command_text('attach')}."
        raise FabricmapError(f"there is no file {text!r}, and {network.name} has no experiment", cure=cure)
    if name is None and len(contrasts) > 1:
        names = examples([contrast.name for contrast in contrasts], 12)
        cure = f"Name one, as in {which}:{contrasts[-1].name}."
        raise FabricmapError(f"{network.name} has several contrasts: {names}", cure=cure)
    contrast = find_contrast(contrasts, name or contrasts[0].name)
    given = dict(setting.split("=", 1) for setting in settings.split(":")[1:])
    thresholds = checked_thresholds(given.get("p", MAX_P), given.get("effect", MIN_EFFECT))
    values = ContrastValues.read(network, contrast)
    if not len(values.measured):
        raise FabricmapError(f"no node has all the values of {contrast.name}")
    if not len(nodes := values.genes(which, *thresholds)):
        cause = f"no node has {contrast.rule(*thresholds)}" + f", going {which}" * (which != "hits")
        raise FabricmapError(cause, cure=f"Loosen the thresholds, as in {which}:{contrast.name}:p=0.1:effect=0.")
    return nodes, [filtered_warning(contrast)] * (which == "measured" and values.is_filtered)


def filtered_warning(contrast: Contrast) -> str:
    """Say what a table of significant genes alone cannot do."""
    return (
        f"{contrast.name} seems to list only significant genes. They are no background for enrichment, and a test by"
        " ranks compares them only with each other."
    )
