"""The reader of Cytoscape's attribute files (.noa, .na, .eda, .attrs): a name, then lines of ``key = value``."""

import re

import numpy as np
import pyarrow as pa

from ...arrays import contiguous, pc, to_numpy
from ...errors import FabricmapError
from ...schema.columns import empty_as_null, with_items
from ...text.type_inference import infer_type
from ..streams.source import Source
from .delimited import split_lines

_SUFFIXES = (".noa", ".na", ".eda", ".ea", ".attrs")
_TITLE = re.compile(r"(?P<name>.*?)\s*(\(class=(java\.lang\.)?(?P<kind>\w+)\))?")
_SPACED = r"^(?P<key>.*?)\s+=(?:\s+(?P<value>.*))?$"
_TIGHT = r"^(?P<key>[^=]*)=(?P<value>.*)$"


def recognise(source: Source) -> bool:
    """Return whether most of the first lines are ``key = value``, below a line that can be an attribute's name."""
    lines = [
        line[:500].strip() for line in source.head.split("\n", 30)[:30] if line.strip() and not line.startswith("#")
    ]
    pattern = _TIGHT if source.suffix in _SUFFIXES else _SPACED
    entries = sum(re.match(pattern, line) is not None for line in lines[1:])
    return entries * 2 > len(lines[1:]) > 0 and not re.search("[<{\t]| = ", lines[0])


def read(source: Source) -> tuple[str, pa.Array, pa.Array]:
    """Return the attribute's name, the keys, and the typed values. A value such as ``(a::b)`` is a list."""
    lines = pc.utf8_trim_whitespace(pa.concat_arrays([split_lines(block) for _, block in source.blocks()]))
    numbers = np.flatnonzero(~to_numpy(pc.match_substring_regex(lines, "^(#[^=]*)?$")))
    title = _TITLE.fullmatch(lines[numbers[0]].as_py())
    assert title is not None
    lines = lines.take(numbers[1:])
    parts = pc.coalesce(pc.extract_regex(lines, _SPACED), pc.extract_regex(lines, _TIGHT))
    if parts.null_count:
        line = int(numbers[1 + pc.index(parts.is_null(), True).as_py()]) + 1
        raise FabricmapError("this line is not NAME = VALUE", file=source.name, line=line)
    keys, values = (empty_as_null(pc.utf8_trim_whitespace(pc.struct_field(parts, group))) for group in ("key", "value"))

    def typed(text: pa.Array) -> pa.Array:
        column = text if title["kind"] == "String" else contiguous(infer_type(text))
        is_real = title["kind"] in ("Double", "Float") and column.type == pa.int64()
        return column.cast(pa.float64(), safe=False) if is_real else column

    if not pc.all(pc.match_substring_regex(values, r"^\(.*\)$")).as_py():
        return title["name"], keys, typed(values)
    lists = pc.split_pattern(pc.utf8_slice_codeunits(values, 1, -1), "::")
    return title["name"], keys, with_items(lists, typed(lists.flatten()))
