"""Reading GMT, the gene sets of GSEA and MSigDB. Each line has a set's name, usually a description, and genes.

GMX is the same with a set in each column.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import AnnotationReport
from ...text.messages import examples
from ...text.normalise import canonical
from ..streams.source import Source
from .base import AnnotationBatch, AnnotationOptions, line_blocks

_NO_NAME = re.compile(r"(https?://.*|www\..*|n/?a|none|null|nan|-|\.)?", re.IGNORECASE)
_MAX_NAME_LENGTH = 200
_MAX_GMX_CELLS = 50_000_000
_ACCESSION = re.compile(
    r"[A-Za-z]{1,12}[:_-]?(?:[A-Za-z]{1,12}-?)?\d{3,}(?:\.\d+)?|(?:WP|CPX-)\d+|[A-Za-z][\w.]*:[^\s\d]*\d\S*|https?://\S+"
)
_STATED_NAME = re.compile(r"name: *(.+?)(?:; *\w+: .*)?")
"""Pathway Commons's description, which is a list of properties."""
_WEIGHT = r"(?:,\s*[-+]?\d+\.?|[,:]\s*[-+]?\d*\.\d+)(?:[eE][-+]?\d+)?$"
"""What follows a gene in Enrichr's weighted sets."""
_GROUP_SEPARATOR = r"\s*(?:;|///)\s*"
_LIST_SEPARATOR = r"\s*(?:[;,|]|///)\s*"


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Return whether the suffix says so, or the network's nodes fill several columns from the third on."""
    if source.suffix in (".gmt", ".gmx"):
        return True
    rows = [cells for line in source.head.split("\n") if len(cells := _cells(line)) > 2]
    written = pa.array([cell for cells in rows for cell in cells], pa.string())
    genes = pc.replace_substring_regex(written, r"(\pL.*),\d*\.\d+$", r"\1")
    places = [(index, cell) for cells in rows for index, cell in enumerate(cells)]
    found = {place for place, is_node in zip(places, options.names_nodes(genes), strict=True) if is_node}
    columns = {index for index, _ in found if index >= 2}
    first, second = (sum(index == early for index, _ in found) for early in (0, 1))
    is_ragged = len(set(map(len, rows))) > 1
    # Without descriptions the second field is a gene too. Only uneven lines tell that from a table of a gene's names.
    early = first if is_ragged and not first else first + second
    return len(found) > 3 * early and len(columns) > 1 and (len(columns) > 2 or is_ragged)


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield an annotation for each gene of each set. The second fields come last, when it is clear what they are."""
    sets, bare, is_weighted = _Sets(), [], False
    for first, block in [(1, _columns_as_lines(source))] if source.suffix == ".gmx" else line_blocks(source):
        titles: list[str] = []
        members: list[list[str]] = []
        for number, line in enumerate(block, first):
            cells = _cells(line)
            if not cells or cells[0].startswith("#"):
                continue
            if len(cells) < 2:
                bare.append(number)
                continue
            if not cells[0]:
                raise FabricmapError("this set has no name", file=source.name, line=number, cure="Give it one.")
            titles.append(canonical(cells[0]))
            members.append([cell for cell in cells[2:] if cell])
            sets.add(number, titles[-1], canonical(cells[1]), members[-1])
        lists = pa.array(members, pa.list_(pa.string()))
        cells, terms = lists.flatten(), pa.array(titles, pa.string()).take(pc.list_parent_indices(lists))
        if to_numpy(pc.match_substring_regex(cells, _WEIGHT)).sum() > 0.9 * len(cells) and not _are_lists(cells):
            cells, is_weighted = pc.replace_substring_regex(cells, _WEIGHT, ""), True
        genes, cell = options.split_genes(cells, _LIST_SEPARATOR if len(cells) <= len(lists) else _GROUP_SEPARATOR)
        sets.genes += len(genes)
        sets.nodes += int(options.names_nodes(genes).sum())
        yield AnnotationBatch(genes, terms.take(cell))

    seconds, terms = pa.array(sets.seconds, pa.string()), pa.array(sets.titles, pa.string())
    seconds = pc.replace_substring_regex(seconds, _WEIGHT, "") if is_weighted else seconds
    if is_weighted:
        report.guesses.append("Each gene is followed by a weight, which is not used.")
    if sets.seconds_are_genes(options.names_nodes(seconds).tolist(), report):
        report.guesses.append("The sets have no descriptions: the second field is a gene.")
        yield AnnotationBatch(seconds, terms)
    else:
        bare = sorted(bare + sets.short_lines)
        names = pa.array(map(_name, sets.titles, sets.seconds, strict=True), pa.string())
        yield AnnotationBatch(pa.repeat("", len(terms)), terms, term_name=names)
        if bare and not sets.genes:
            cure = "A GMT line holds a set's name, a description and its genes, with tabs between them."
            raise FabricmapError("this line has fewer than three fields", file=source.name, line=bare[0], cure=cure)
    if bare:
        report.warnings.append(f"Lines without genes were skipped: {len(bare):,}, the first on line {bare[0]}.")


@dataclass
class _Sets:
    """The first two fields of every line, and the evidence on whether the second is a description or a gene."""

    titles: list[str] = field(default_factory=list)
    seconds: list[str] = field(default_factory=list)
    is_explained: list[bool] = field(default_factory=list)
    """For each set, whether its second field is a description even if a node is called so."""
    short_lines: list[int] = field(default_factory=list)
    genes: int = 0
    nodes: int = 0
    """How many genes there are from the third field on, and how many of those name a node."""

    def add(self, line: int, title: str, second: str, members: list[str]) -> None:
        self.titles.append(title)
        self.seconds.append(second)
        # A regulator's targets are often described by the regulator, and any set by its size or its number.
        is_echo = second == title or second in members
        is_count = second in (str(len(members)), str(len(self.titles)))
        is_word = second.islower() and bool(members) and not any(map(str.islower, members))
        self.is_explained.append(bool(_NO_NAME.fullmatch(second)) or is_echo or is_count or is_word)
        if not members:
            self.short_lines.append(line)

    def seconds_are_genes(self, is_node: list[bool], report: AnnotationReport) -> bool:
        """Decide whether the second fields are genes. If they are not, warn of those that name a node."""
        rows = list(zip(self.titles, self.seconds, self.is_explained, is_node, strict=True))
        found = [
            second
            for title, second, explained, node in rows
            if node and not explained and second not in re.split(r"[\s_:.]", title)
        ]
        described = sum(
            (explained and not second.isdecimal()) or (" " in second and not node)
            for _, second, explained, node in rows
        )
        is_constant = len(rows) > 2 and len(set(self.seconds)) == 1
        is_as_common = len(found) * self.genes * 5 >= self.nodes * len(rows)
        if found and is_as_common and described * 4 <= len(rows) and not is_constant:
            return True
        if found:
            report.warnings.append(
                f"The second field of a line is a description, but {len(found):,} of them name a node"
                f" ({examples(found)}). If that is a member of the set, put an empty field before it."
            )
        return False


def _columns_as_lines(source: Source) -> list[str]:
    """Return the sets of a GMX file as the lines of a GMT file."""
    rows = [_cells(line) for _, block in line_blocks(source) for line in block]
    if len(rows) * max(map(len, rows), default=0) > _MAX_GMX_CELLS:
        cause = f"a GMX file can have at most {_MAX_GMX_CELLS:,} cells"
        raise FabricmapError(cause, file=source.name, cure="Use GMT, which has a set on each line.")
    return ["\t".join(column) for column in zip_longest(*rows, fillvalue="")]


def _are_lists(cells: pa.Array) -> bool:
    """Return whether cells that end like a weight are lists of Entrez numbers, such as ``7157,4193,1026``."""
    return bool(pc.all(pc.match_substring_regex(cells, r"^\d+(,\s*\d+)*,\s*(\d\d+|[2-9])$")).as_py())


def _cells(line: str) -> list[str]:
    """Split a line into cells, without the empty cells and the quotes that a spreadsheet may add."""
    cells = [cell.strip() for cell in line.rstrip().split("\t")]
    if '"' in line:
        cells = [
            cell[1:-1].replace('""', '"').strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
            for cell in cells
        ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _name(title: str, description: str) -> str:
    """Return a set's name, or the empty text if its title is its name.

    The description serves as the name only if the title is an accession or an address, as in g:Profiler's files.
    WikiPathways and EnrichmentMap join a name, a source and an accession with ``%`` in the title.
    """
    if stated := _STATED_NAME.fullmatch(description[:1000]):
        return stated[1]
    is_name = not _NO_NAME.fullmatch(description) and len(description) <= _MAX_NAME_LENGTH
    if re.fullmatch(r"[^%]+%[^%\s][^%]*%[^%]+(%[^%]+)?", title) and "://" not in title:
        return description if is_name else title.partition("%")[0]
    return description if is_name and _ACCESSION.fullmatch(title) else ""
