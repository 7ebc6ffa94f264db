"""Phrases that reports and errors share."""

from collections.abc import Sequence


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def sizes(nodes: int, edges: int) -> str:
    return f"{counted(nodes, 'node')}, {counted(edges, 'edge')}"


def examples(texts: Sequence[str], most: int = 5) -> str:
    """The first few of some names, for a message."""
    shown = [text if len(text) <= 40 else f"{text[:37]}..." for text in texts[:most]]
    return ", ".join(shown + ["..."] * (len(texts) > most))
