"""Reading BiNGO's annotation format.

It has a header such as ``(species=...)(type=...)(curator=GO)``, and then lines such as ``GENE = 0006854``.
"""

import re
from collections.abc import Iterator

import pyarrow as pa

from ...errors import FabricmapError
from ...reports import AnnotationReport
from ..streams.source import Source
from .base import AnnotationBatch, AnnotationOptions, line_blocks

_HEADER = re.compile(r"\(\s*(species|type|curator)\s*=([^()]*)", re.IGNORECASE)
_ROW = re.compile(r"^[^\t\n,;]+=[ \t]*(?:GO:)?\d+[ \t]*$", re.MULTILINE)


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the file has BiNGO's header, or most of its first lines read ``GENE = number``."""
    lines = [line for line in source.head.split("\n", 60)[:60] if _has_content(line)]
    rows = sum(bool(_ROW.match(line[:1000])) for line in lines)
    return rows > len(lines) / 2 or any(_HEADER.match(line.lstrip(' "')) for line in lines[:3])


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield the annotations. A bare number becomes a GO identifier, unless the header names another curator."""
    header = {"curator": "GO"}
    begun = False
    for first, block in line_blocks(source):
        genes: list[str] = []
        terms: list[str] = []
        for number, line in enumerate(block, first):
            if not _has_content(line):
                continue
            # Files for several namespaces are often joined end to end.
            if _HEADER.match(line.lstrip(' "')):
                header |= {key.lower(): value.strip() for key, value in _HEADER.findall(line)}
                continue
            gene, equals, term = (part.strip().strip('"') for part in line.rpartition("="))
            if not equals and not begun and number <= 3:
                report.guesses.append(f"Line {number} is a title.")
                continue
            if not gene:
                cure = "A line of this form reads `GENE = 0006854`."
                raise FabricmapError(f"cannot read {line.strip()[:40]!r}", file=source.name, line=number, cure=cure)
            begun = True
            genes.append(gene)
            terms.append(f"GO:{term:0>7}" if header["curator"].upper() == "GO" and term.isdecimal() else term)
        yield AnnotationBatch(pa.array(genes, pa.string()), pa.array(terms, pa.string()))


def _has_content(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#", "!")
