"""The breadcrumbs: the trail of steps from the whole network to a cluster view, and its text in the page's address.

A step names its nodes by tokens, and not by the numbers of groups, so it means the same under any settings.
"""

from typing import NamedTuple
from urllib.parse import quote, unquote

from ...store.errors import NotFound
from ...store.text.messages import counted

MOST_GROUPS = 50
"""More groups than this cannot be labelled legibly on a laptop's screen."""
MOST_HOPS = 9
MOST_STEPS = 100


class NodeSet(NamedTuple):
    """The token of some nodes, and the title that they had when they were picked."""

    title: str
    token: str


class TrailStep(NamedTuple):
    """One step of the trail, which leads to a view of some node sets."""

    kind: str
    """``open`` groups the nodes anew, ``around`` first adds their neighbours, ``custom`` keeps each set as a group."""
    node_sets: tuple[NodeSet, ...]
    hops: int = 0

    @property
    def title(self) -> str:
        if self.kind == "custom":
            return "Custom view"
        titles = [node_set.title for node_set in self.node_sets]
        named = " + ".join(titles) if len(titles) <= 3 else f"{titles[0]} + {len(titles) - 1} more"
        return named if self.kind == "open" else f"{counted(self.hops, 'hop')} around {named}"


def pack_node_sets(node_sets: tuple[NodeSet, ...]) -> str:
    """Write node sets as text for the address."""
    return ",".join(f"{quote(node_set.title, safe=' ')},{node_set.token}" for node_set in node_sets)


def unpack_node_sets(text: str) -> tuple[NodeSet, ...]:
    """Read the text that ``pack_node_sets`` writes."""
    fields = text.split(",") if text else []
    if len(fields) % 2 or len(fields) > 2 * MOST_GROUPS or not all(fields[1::2]):
        raise NotFound("these are not groups of nodes")
    return tuple(NodeSet(unquote(title), token) for title, token in zip(fields[::2], fields[1::2], strict=True))


def pack_trail(steps: tuple[TrailStep, ...]) -> str:
    """Write a trail as text for the address."""
    return "/".join(f"{step.kind}{step.hops or ''},{pack_node_sets(step.node_sets)}" for step in steps[-MOST_STEPS:])


def unpack_trail(text: str) -> tuple[TrailStep, ...]:
    """Read the text that ``pack_trail`` writes."""
    kinds = {"open": ("open", 0), "custom": ("custom", 0)}
    kinds |= {f"around{hops}": ("around", hops) for hops in range(1, MOST_HOPS + 1)}
    steps = []
    for packed in text.split("/") if text else []:
        head, _, node_sets = packed.partition(",")
        if head not in kinds or not node_sets or len(steps) == MOST_STEPS:
            raise NotFound("this is not a way through the clusters")
        steps.append(TrailStep(kinds[head][0], unpack_node_sets(node_sets), kinds[head][1]))
    return tuple(steps)
