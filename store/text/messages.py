"""Phrases that reports and errors share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def counted(number: int, thing: str) -> str:
    """Return a number with its noun, such as ``1 node`` or ``1,200 nodes``."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def sizes(nodes: int, edges: int) -> str:
    """Describe a network's size, such as ``3 nodes, 1 edge``."""
    return f"{counted(nodes, 'node')}, {counted(edges, 'edge')}"


def size_text(size: int) -> str:
    """Format a number of bytes for people, such as ``1.5 MB``."""
    units = ((10**9, "GB"), (10**6, "MB"), (10**3, "kB"), (1, "bytes"))
    unit, name = next((unit, name) for unit, name in units if max(size, 1) >= unit)
    return f"{size / unit:.1f}".removesuffix(".0") + f" {name}"


def examples(texts: Sequence[str], most: int = 5) -> str:
    """List the first few of some names for a message, with long ones shortened."""
    shown = [text if len(text) <= 40 else f"{text[:37]}..." for text in texts[:most]]
    return ", ".join(shown + ["..."] * (len(texts) > most))


def attributions(downloads: Iterable[Mapping[str, Any]]) -> list[str]:
    """Credit the providers in rows of the view ``downloads``, as in ``STRING 12.0 (CC BY 4.0, fetched 2026-01-31)``."""
    phrases: dict[tuple[str, str], str] = {}
    for row in downloads:
        title = " ".join(filter(None, (row["provider"], row["version"])))
        phrases.setdefault((row["provider"], row["citation"]), f"{title} ({row['licence']}, fetched {row['fetched']})")
    return list(phrases.values())
