"""How each edge ends when it is drawn: plainly, in an arrowhead, or in the bar that stands for inhibition."""

import re

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints
from .categories import Categories
from .mmap_cache import derive
from .snapshot import NetworkSnapshot
from .variables import ATTRIBUTE, attribute_forms, read_variable

PLAIN_END, ARROWHEAD, BAR_END = range(3)
_INHIBITS = re.compile(
    r"(?<![a-z])(inhibit|repress|suppress|(in|de)activat|down ?regulat|negative(ly)? ?(regulat|influenc))|[-=]\|$|⊣"
)
_OTHERWISE = re.compile(
    r"(?<![a-z])(activat|stimulat|up ?regulat|(no|not|non|de) ?(inhibit|repress|suppress))|(ed|ion) ?by(?![a-z])"
)
"""An effect that goes both ways, is denied, or is done to the source."""
_VERB = re.compile(
    r"((up|down|positively|negatively) ?regulate|(in|de)?activate|stimulate|inhibit|repress|suppress)e?s\b.*"
)
_MINUS = ("-", "−", "-1", "negative")
_EFFECT_HEADING = re.compile(r"effect|mode|action|sign|regulation(type)?|mor|modeofregulation|tfmode|arrow|direction")


def edge_heads(snapshot: NetworkSnapshot) -> Ints | None:
    """Return how each edge ends at its target, or None if just the directed edges have heads, and all are arrows.

    A relation may say that an edge inhibits, a negative weight may, or an attribute such as ``effect`` or ``mor``.
    An undirected edge has a head only if its relation is a verb, as in "A inhibits B", which says who acts.
    """
    graph = snapshot.graph
    is_verb = np.array([bool(_VERB.fullmatch(_words(relation))) for relation in graph.relations], bool)
    if not (is_verb.any() or graph.has_directions):
        return None
    # In a list, None is a result like any other.
    attributes = snapshot.network.record.fingerprint("edge_attributes")
    return derive(snapshot.network, "heads", lambda: [_heads(snapshot, is_verb)], [], attributes)[0]


def _heads(snapshot: NetworkSnapshot, is_verb: Bools) -> Ints | None:
    graph = snapshot.graph
    signed = graph.weight < 0
    for name in attribute_forms(snapshot, "edge"):
        if _EFFECT_HEADING.fullmatch(heading := re.sub("[^a-z]", "", name.lower())):
            variable = read_variable(snapshot, "edge", ATTRIBUTE + name)
            if isinstance(variable, Categories):
                signed |= _by_effect(variable, signs=heading not in ("arrow", "direction"))
            elif heading != "direction":
                signed |= variable.values < 0
    inhibits = _inhibit(pa.array(graph.relations, pa.string()), signs=True)[graph.relation] | (signed & graph.directed)
    heads = ((graph.directed | is_verb[graph.relation]) * np.where(inhibits, BAR_END, ARROWHEAD)).astype(np.int8)
    return None if np.array_equal(heads, graph.directed) else heads


def says_inhibition(text: str) -> bool:
    """Return whether a relation or an effect says that the source inhibits the target."""
    return bool(_INHIBITS.search(_words(text))) and not _OTHERWISE.search(_words(text))


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text.strip().lower())


def _by_effect(effects: Categories, signs: bool) -> Bools:
    """Return which edges have effects, and only inhibiting ones."""
    (edge, effect), found = effects.members, effects.first >= 0
    found[edge[~_inhibit(effects.names, signs)[effect]]] = False
    return found


def _inhibit(texts: pa.Array, signs: bool) -> Bools:
    """Return which texts say that an edge inhibits. With ``signs``, a bare minus does too."""
    return np.array([says_inhibition(text) or (signs and text.lower() in _MINUS) for text in texts.to_pylist()], bool)
