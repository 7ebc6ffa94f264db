"""The way from the whole network to a view, and the text that stands for it in the page's address.

A step names its nodes by tokens, and not by the positions of groups, so it means the same under any settings.
"""

from typing import NamedTuple
from urllib.parse import quote, unquote

from ...store.errors import NotFound
from ...store.text.messages import counted

MOST_GROUPS = 50
"""More cannot be labelled legibly on a laptop's screen."""
MOST_HOPS = 9
MOST_STEPS = 100


class NodeSet(NamedTuple):
    """Some nodes, and what they were called when they were picked."""

    title: str
    token: str


class TrailStep(NamedTuple):
    kind: str
    """``open`` abstracts the pieces' nodes, ``around`` adds their neighbours first, and ``custom`` keeps each piece."""
    pieces: tuple[NodeSet, ...]
    hops: int = 0

    @property
    def title(self) -> str:
        if self.kind == "custom":
            return "Custom view"
        titles = [it.title for it in self.pieces]
        named = " + ".join(titles) if len(titles) <= 3 else f"{titles[0]} + {len(titles) - 1} more"
        return named if self.kind == "open" else f"{counted(self.hops, 'hop')} around {named}"


def pack_node_sets(pieces: tuple[NodeSet, ...]) -> str:
    return ",".join(f"{quote(it.title, safe=' ')},{it.token}" for it in pieces)


def unpack_node_sets(text: str) -> tuple[NodeSet, ...]:
    fields = text.split(",") if text else []
    if len(fields) % 2 or len(fields) > 2 * MOST_GROUPS or not all(fields[1::2]):
        raise NotFound("these are not groups of nodes")
    return tuple(NodeSet(unquote(title), token) for title, token in zip(fields[::2], fields[1::2], strict=True))


def pack_trail(steps: tuple[TrailStep, ...]) -> str:
    return "/".join(f"{it.kind}{it.hops or ''},{pack_node_sets(it.pieces)}" for it in steps[-MOST_STEPS:])


def unpack_trail(text: str) -> tuple[TrailStep, ...]:
    kinds = {"open": ("open", 0), "custom": ("custom", 0)}
    kinds |= {f"around{hops}": ("around", hops) for hops in range(1, MOST_HOPS + 1)}
    steps = []
    for part in text.split("/") if text else []:
        head, _, pieces = part.partition(",")
        if head not in kinds or not pieces or len(steps) == MOST_STEPS:
            raise NotFound("this is not a way through the clusters")
        steps.append(TrailStep(kinds[head][0], unpack_node_sets(pieces), kinds[head][1]))
    return tuple(steps)
