"""Small pieces of Markdown, for the generated reference."""

import re
from collections.abc import Iterable, Sequence

_ROLE = re.compile(r":(?:func|class|meth|attr|mod|data):(?=`)")
_CODE = re.compile(r"(``.+?``|`[^`]+`)", re.DOTALL)


def prose(text: str) -> str:
    """Turn a help text or a docstring's sentences into Markdown, in which only code in backticks is markup."""
    parts = _CODE.split(_ROLE.sub("", text))
    parts[::2] = [re.sub(r"([\\*|\[\]])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def code_block(text: str, language: str) -> str:
    """Return the text as a fenced block."""
    return f"```{language}\n{text}\n```"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table of cells that are Markdown already."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(' '.join(cell.split()) for cell in line)} |" for line in lines)
