"""Reading BioFabric's row orders (.noa) and column orders (.eda): a title, then ``KEY = NUMBER`` on each line.

A key is a node's name, ``SOURCE (RELATION) TARGET`` for a link, or ``SOURCE shdw(RELATION) TARGET`` for its shadow.
Names may hold spaces, brackets and equals signs, so a key is never taken apart: it is compared with the keys that the
network's own nodes and edges would have.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError
from ..graph import Graph
from ..network.resolver import NodeResolver
from ..readers.streams.source import open_source
from ..text.messages import examples

_ENTRY = r"^(?P<key>.*?\S.*?) ?=[\s\p{Z}]*(?P<number>[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)[\s\p{Z}]*$"
_BATCH_CHARACTERS = 1 << 24
_MAX_QUOTED_CHARACTERS = 200
_TEXT = pa.large_string()

_Spelling = Callable[[pa.Array], pa.Array]
"""A function that normalises texts before they are compared."""


@dataclass(frozen=True, eq=False)
class _Entries:
    """The ``KEY = NUMBER`` lines of a file, with the line number of each."""

    file: str
    keys: pa.Array
    numbers: Floats
    lines: Ints

    def error(self, entry: int, cause: str, cure: str | None = None) -> FabricmapError:
        """Return an error about one entry. The message is the entry's key, followed by ``cause``."""
        key = self.keys[entry].as_py()[:_MAX_QUOTED_CHARACTERS]
        return FabricmapError(f"{key!r} {cause}", file=self.file, line=int(self.lines[entry]), cure=cure)

    def order(self, what: str) -> Ints:
        """Return the entries' indices, sorted by their numbers. The numbers may have gaps, but no ties."""
        order = np.argsort(self.numbers, kind="stable")
        for tie in np.flatnonzero(self.numbers[order[1:]] == self.numbers[order[:-1]])[:1]:
            cause = f"has the same {what} as line {self.lines[order[tie]]}"
            raise self.error(int(order[tie + 1]), cause, f"Give each its own {what}.")
        return order


def read_rows(location: str, nodes: NodeResolver) -> Ints:
    """Read a .noa file, and return the node in each row. The file must list every node once."""
    entries = _read(location, "NAME = ROW")
    found = nodes.resolve(entries.keys)
    if found.unknown.any():  # People do not count spaces.
        found = nodes.resolve(pc.if_else(found.unknown, _tidied(entries.keys), entries.keys))
    node = found.node_of_row
    for entry in np.flatnonzero((node < 0) & ~found.unknown)[:1]:
        raise entries.error(entry, "could be several nodes", "Write the node's name.")
    _check_known(entries, node, "node", "Take the line out, or check that the file is for this network.")
    _, first, same = np.unique(node, return_index=True, return_inverse=True)
    for entry in np.flatnonzero(first[same] != np.arange(len(node)))[:1]:
        cause = f"is on line {entries.lines[first[same[entry]]]} already"
        raise entries.error(entry, cause, "Take one of the lines out.")
    _check_complete(entries, "node", nodes.names.take(_unpaired(node, len(nodes.names))))
    return node[entries.order("row")]


def read_columns(location: str, graph: Graph) -> tuple[Ints, Bools]:
    """Read an .eda file, and return the edge in each column and whether that column is a shadow.

    The file must list every link, and either every shadow or none. Lines with the same key stand for parallel edges, in
    the order of the edges' numbers.
    """
    entries = _read(location, "SOURCE (RELATION) TARGET = COLUMN")
    edge = np.concatenate([np.arange(graph.edge_count), np.flatnonzero(graph.source != graph.target)]).astype(np.int32)
    is_shadow = np.arange(len(edge)) >= graph.edge_count
    directed = graph.directed[edge]
    forward = graph.source[edge], graph.target[edge]
    backward = np.where(directed, *forward), np.where(directed, *forward[::-1])

    def keys(ends: tuple[Ints, Ints], spell: _Spelling = lambda texts: texts) -> pa.Array:
        names, relations = spell(graph.names.cast(_TEXT)), spell(pa.array(graph.relations, _TEXT))
        opening = pa.array([" (", " shdw("], _TEXT).take(is_shadow.view(np.int8))
        closing, nothing = pa.scalar(") ", _TEXT), pa.scalar("", _TEXT)
        parts = names.take(ends[0]), opening, relations.take(graph.relation[edge]), closing, names.take(ends[1])
        return pc.binary_join_element_wise(*parts, nothing)

    column = np.full(len(entries.keys), -1, np.int32)
    for spell in _spellings(graph):
        for ends in (forward, backward):
            if (column < 0).any():
                _pair(column, spell(entries.keys), keys(ends, spell), directed)
    cure = "Check that the file is for this network, and that the same relations are directed."
    _check_known(entries, column, "link", cure)
    missing = _unpaired(column, len(edge) if is_shadow[column].any() else graph.edge_count)
    if len(missing):
        _check_complete(entries, "column", keys(forward).take(missing))
    column = column[entries.order("column")]
    return edge[column], is_shadow[column]


def _read(location: str, form: str) -> _Entries:
    """Parse a file's entries. ``form`` describes a valid line, for error messages."""
    keys, numbers, lines = [pa.array([], _TEXT)], [np.empty(0)], [np.empty(0, np.int64)]
    done, in_title = 0, True
    with open_source(location) as source, source.text() as file:
        while batch := file.readlines(_BATCH_CHARACTERS):
            text = pa.array(batch, _TEXT)
            parsed = pc.extract_regex(text, _ENTRY)
            is_entry = to_numpy(parsed.is_valid())
            for index in np.flatnonzero(~is_entry & ~to_numpy(pc.match_substring_regex(text, r"^\s*(#|$)"))):
                in_title = in_title and not is_entry[:index].any()
                if not in_title or " = " in batch[index]:
                    cause = f"expected {form}, and found {batch[index].strip()[:_MAX_QUOTED_CHARACTERS]!r}"
                    raise FabricmapError(cause, file=source.name, line=done + int(index) + 1)
            parsed = parsed.filter(is_entry)
            keys.append(parsed.field("key"))
            numbers.append(to_numpy(pc.cast(pc.utf8_ltrim(parsed.field("number"), "+"), pa.float64())))
            lines.append(done + 1 + np.flatnonzero(is_entry))
            done, in_title = done + len(batch), in_title and not len(parsed)
        if in_title and done > 1:
            raise FabricmapError(f"no line has the form {form}", file=source.name)
        return _Entries(source.name, pa.concat_arrays(keys), np.concatenate(numbers), np.concatenate(lines))


def _spellings(graph: Graph) -> Iterator[_Spelling]:
    """Yield ways to normalise keys, the strictest first. BioFabric ignores case, and people do not count spaces.

    A way that would make two of the network's names or relations equal is left out.
    """
    yield lambda texts: texts
    for spell in (_tidied, lambda texts: pc.utf8_lower(_tidied(texts))):
        distinct = graph.names, pa.array(graph.relations, pa.string())
        if all(len(pc.unique(spell(texts))) == len(texts) for texts in distinct):
            yield spell


def _tidied(texts: pa.Array) -> pa.Array:
    """Return the texts with single spaces, and with accents in Unicode's decomposed form."""
    return pc.utf8_normalize(pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, r"[\s\p{Z}]+", " ")), "NFD")


def _pair(item_of: Ints, keys: pa.Array, item_keys: pa.Array, served_first: Bools) -> None:
    """Match entries to items (nodes or columns) that have the same key, and record the matches in ``item_of``.

    Only entries and items that have no match yet take part. A key's first entry gets its first item, and so on. Where a
    key has fewer entries than items, the items marked ``served_first`` get them, since the other items may be listed
    with their ends swapped.
    """
    entries, items = np.flatnonzero(item_of < 0), _unpaired(item_of, len(item_keys))
    encoded = contiguous(pc.dictionary_encode(pa.concat_arrays([keys.take(entries), item_keys.take(items)])))
    entry_code, item_code = np.split(to_numpy(encoded.indices).astype(np.int64), [len(entries)])
    demand, supply = (np.bincount(code, minlength=len(encoded.dictionary)) for code in (entry_code, item_code))
    waits = (demand < supply)[item_code] & ~served_first[items]
    items = items[np.argsort(2 * item_code + waits, kind="stable")]

    order = np.argsort(entry_code, kind="stable")
    code = entry_code[order]
    turn = np.arange(len(order)) - (np.cumsum(demand) - demand)[code]
    served = turn < supply[code]
    item_of[entries[order[served]]] = items[((np.cumsum(supply) - supply)[code] + turn)[served]]


def _unpaired(item_of: Ints, count: int) -> Ints:
    """Return the items, among the first ``count``, that no entry is matched to."""
    free = np.ones(count, bool)
    free[item_of[item_of >= 0]] = False
    return np.flatnonzero(free)


def _check_known(entries: _Entries, item_of: Ints, what: str, cure: str) -> None:
    """Refuse the first entry that matches no item, either as a repeated line or as an unknown key."""
    for entry in np.flatnonzero(item_of < 0)[:1]:
        first = pc.index(entries.keys, entries.keys[entry]).as_py()
        if first < entry:
            raise entries.error(entry, f"is on line {entries.lines[first]} already", "Take one of the lines out.")
        raise entries.error(entry, f"is not a {what} of the network", cure)


def _check_complete(entries: _Entries, what: str, missing: pa.Array) -> None:
    if len(missing):
        cause = f"{len(missing):,} of the network's {what}s {'is' if len(missing) == 1 else 'are'} missing"
        shown = examples(missing[:6].to_pylist())
        raise FabricmapError(f"{cause} ({shown})", file=entries.file, cure="Add a line for each.")
