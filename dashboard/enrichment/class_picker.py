"""Picking terms as classes, which a node-link map shows as pies and the GOlorize layout arranges nodes by."""

from contextlib import suppress
from typing import NamedTuple

from ...store.errors import FabricmapError
from ...store.network.term_matrix import require_terms
from ...tiles.styling import palettes
from ...tiles.styling.classes import read_classes
from ...tiles.styling.style import pack_classes, unpack_classes
from ..core.component import Card
from ..core.session import Session
from ..core.session_jobs import start_layout
from ..core.state import NETWORK_FIELDS

CLASS_FIELDS = (*NETWORK_FIELDS, "classes", "view", "layout")
"""The fields of the state to watch in order to notice a change of the picked classes."""


class PickedClass(NamedTuple):
    name: str
    colour: str


def picked_classes(session: Session) -> dict[str, PickedClass]:
    """Return the picked classes by term. Until any are picked, they are the layout's own, which can so be edited."""
    state, network, picked = session.state, session.snapshot.network, {}
    with suppress(FabricmapError):  # The style card reports classes that are wrong in the address.
        if state.view == "node-link" and state.layout:
            shown = read_classes(network, network.record.result("layout", state.layout), state.classes)
            return {picked_class.key: PickedClass(picked_class.name, picked_class.colour) for picked_class in shown}
        terms = require_terms(network)
        for number, (key, colour) in enumerate(unpack_classes(state.classes).items()):
            term = terms.find(key)
            colour = colour or palettes.CLASSES[number % len(palettes.CLASSES)]
            picked[terms.ids[term].as_py()] = PickedClass(terms.labels[term].as_py(), colour)
    return picked


def pick_class(session: Session, term: str, wanted: bool, colour: str = "") -> None:
    """Add a term to the classes, recolour it, or remove it if it is not ``wanted``.

    The other classes keep their colours. A new one takes the first of the least used colours.
    """
    colours = {key: picked.colour for key, picked in picked_classes(session).items()}
    if not wanted:
        colours.pop(term, None)
    else:
        if term not in colours:
            require_terms(session.snapshot.network).find(term)
        colours[term] = colour or colours.get(term) or min(palettes.CLASSES, key=list(colours.values()).count)
    packed = pack_classes(colours)
    unpack_classes(packed)  # This refuses an invalid colour, and too many classes.
    session.state.param.update(classes=packed, colour="")


class ClassPicker(Card):
    """A card that handles the actions of ``picked_classes.html``, and of the checkboxes in a table of terms."""

    def on_pick(self, term: str, value: bool) -> None:
        pick_class(self.session, str(term), bool(value))

    def on_colour(self, term: str, value: str) -> None:
        pick_class(self.session, str(term), True, str(value))

    def on_remove(self, term: str) -> None:
        pick_class(self.session, str(term), False)

    def on_clear(self) -> None:
        self.state.classes = ""

    def on_pies(self) -> None:
        self.state.param.update(colour="", selection="")
        self.session.show("node-link")

    def on_lay_out(self) -> None:
        picked = picked_classes(self.session)
        if not picked:
            raise FabricmapError("tick some terms first")
        start_layout(self.session, "golorize", {"term": list(picked)})
        classes = pack_classes({key: picked_class.colour for key, picked_class in picked.items()})
        self.state.param.update(classes=classes, colour="", selection="")  # A selection would fade most of them.
