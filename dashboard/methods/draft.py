"""The methods while they are written. Each analysis adds its sentences and its code together, so that they agree."""

import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.contrasts import gene_set, is_gene_set
from ...store.schema.downloads import downloads
from ...store.text.messages import counted
from ..core.experiment import current_contrast, hit_thresholds
from ..core.session import Session
from .python_source import Code, assignment, call

STORE, WRITABLE, NETWORK = Code("store"), Code("writable()"), Code("NETWORK")
"""The script's names for the store to read, the store to add to, and the network."""

_FUNCTIONS = Path(__file__).parents[1] / "templates" / "methods" / "script.py.txt"


def quoted(name: object) -> str:
    """Put a user's text in quotation marks, on one line."""
    return f"“{' '.join(str(name).split())}”"


def joined(phrases: Iterable[str]) -> str:
    """List some phrases, as in ``a, b and c``."""
    *first, last = phrases
    return f"{', '.join(first)} and {last}" if first else last


class Draft:
    """The paragraph and the script for one visitor's screen."""

    def __init__(self, session: Session) -> None:
        self.session, self.state, self.snapshot = session, session.state, session.snapshot
        self.record = self.snapshot.network.record
        self.contrast = current_contrast(session)
        self.downloads = downloads(self.snapshot.network)
        self.noun = "gene" if self.contrast or any(row["species"] for row in self.downloads) else "node"
        self.version = version("fabricmap")
        self.sentences: list[str] = []
        self.references: list[str] = []
        self.notes: list[str] = []
        """What the author has to add or to know. It is no part of the paragraph."""
        self._steps: list[str] = []
        self._constants: dict[str, str] = {}
        self._lists: dict[bytes, Code] = {}

    def say(self, *sentences: str) -> None:
        """Add sentences to the paragraph."""
        self.sentences += filter(None, sentences)

    def do(self, comment: str, *statements: str) -> None:
        """Add a step to the script. The comment must hold no user's text."""
        self._steps.append("\n".join([f"# {comment}", *statements]))

    def save(self, comment: str, file: str, table: Code, rows: int) -> None:
        """Add a step that saves a table, which has this many rows in the page."""
        self.do(comment, assignment("table", table), call("save", Code("table"), file, rows=rows))

    def cite(self, *works: str) -> str:
        """Return the mark that refers to some works, such as ``[1, 2]``."""
        self.references += [work for work in dict.fromkeys(works) if work not in self.references]
        return f"[{', '.join(str(self.references.index(work) + 1) for work in dict.fromkeys(works))}]"

    def count(self, number: int, adjective: str = "") -> str:
        """Return a number of genes or, in a network that may be of something else, of nodes."""
        return counted(number, f"{adjective} {self.noun}".strip())

    def file(self, path: str) -> str:
        """Return the source that finds one of the user's files. Its folder is private, and is left out."""
        if re.match(r"https?://", path):
            return path
        return call("find", file_name(path))

    def constant(self, name: str, value: object) -> Code:
        """Define a constant at the top of the script, under this name or, if that is taken, a numbered one."""
        names = (name if number == 1 else f"{name}_{number}" for number in range(1, len(self._constants) + 2))
        free = next(name for name in names if name not in self._constants)
        self._constants[free] = assignment(free, value)
        return Code(free)

    def names(self, nodes: Ints) -> list[str]:
        return self.snapshot.graph.names.take(nodes).to_pylist()

    def nodes(self, nodes: Ints, name: str) -> Code:
        """Return a constant for some nodes: the rule that gives them, if they are an experiment's, or their names."""
        if (key := nodes.astype(np.int32).tobytes()) not in self._lists:
            which, rule = self.gene_set_of(nodes)
            self._lists[key] = self.constant(which.upper() or name, rule or self.names(nodes))
        return self._lists[key]

    def gene_set_of(self, nodes: Ints) -> tuple[str, str]:
        """Return the word, such as ``hits``, that stands for exactly these nodes, and its full form; or empty texts."""
        if self.contrast is None:
            return "", ""
        max_p, min_effect = hit_thresholds(self.session)
        for which in ("hits", "up", "down", "measured"):
            rule = f"{which}:{self.contrast.effect}" + f":p={max_p!r}:effect={min_effect!r}" * (which != "measured")
            try:
                if is_gene_set(rule) and np.array_equal(gene_set(self.snapshot.network, rule)[0], nodes):
                    return which, rule
            except FabricmapError:
                continue
        return "", ""

    def describe(self, nodes: Ints, adjective: str = "selected") -> str:
        """Name some nodes in a sentence, as in ``the 12 hits``."""
        kind = {"hits": "hit", "up": "upregulated hit", "down": "downregulated hit"}.get(
            which := self.gene_set_of(nodes)[0]
        )
        return f"the {counted(len(nodes), kind) if kind else self.count(len(nodes), which or adjective)}"

    @property
    def paragraph(self) -> str:
        return " ".join(self.sentences)

    @property
    def text(self) -> str:
        """The paragraph with its references."""
        listed = "".join(f"\n[{number}] {work}" for number, work in enumerate(self.references, 1))
        return f"{self.paragraph}\n{listed}\n" if listed else f"{self.paragraph}\n"

    @property
    def script(self) -> str:
        server, steps = self.session.server_state, "\n\n".join(self._steps)
        opening, *functions = _FUNCTIONS.read_text("utf-8").strip().split("\n\n\n")
        head, _, start = opening.rpartition("\n\n")
        constants = [
            assignment("VERSION", self.version),
            assignment("STORE", None if server.read_only else str(server.store.path)),  # Visitors get no paths.
            assignment("NETWORK", self.state.network),
            *self._constants.values(),
        ]
        used: list[str] = []
        for source in reversed(functions):  # A function calls only those before it.
            if source.removeprefix("def ").partition("(")[0] + "(" in "".join([steps, *used]):
                used.insert(0, source)
        return "\n\n\n".join(["\n".join([head, "", *constants, "", start]), *used, steps]) + "\n"


def file_name(path: str) -> str:
    """Return a file's name without its folder."""
    return Path(path).name
