"""Collecting attribute values one at a time, and converting them to typed columns."""

import html
import json
import math
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

TEXT, INTEGER, REAL, FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()

_KINDS = {
    **dict.fromkeys(["int", "integer", "long", "short", "byte", "biginteger"], INTEGER),
    **dict.fromkeys(["float", "double", "real", "bigdecimal"], REAL),
    **dict.fromkeys(["boolean", "bool"], FLAG),
}
_MISSING = frozenset(["", "na", "nan", "null", "none", "n/a"])
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
_REAL = re.compile(r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|inf|infinity|nan)", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,32};")
_EXACT_AS_REAL = 2**53


def type_named(name: object) -> pa.DataType:
    """Return the type that a format calls ``double``, ``list_of_string`` and so on. An unknown one is text."""
    word = str(name).strip().lower()
    if word.startswith("list"):
        return pa.list_(_KINDS.get(word.removeprefix("list").removeprefix("_of_"), TEXT))
    return _KINDS.get(word, TEXT)


def to_text(value: object) -> str:
    """Return a value as text. Booleans, lists and dictionaries are written as JSON."""
    if type(value) is str:
        return value
    if isinstance(value, bool | list | tuple | dict):
        try:
            return json.dumps(value, ensure_ascii=False, default=str)
        except TypeError, ValueError:  # A Python object can have keys that JSON cannot.
            pass
    return str(value)


def unescape_entities(text: str) -> str:
    """Replace only whole entities: ``html.unescape`` alone would also change the ``&reg`` in ``up&regulated``."""
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(match: re.Match[str]) -> str:
    character = html.unescape(match[0])
    return character if len(character) == 1 else match[0]


def to_identifier(value: object) -> str:
    """Return an identifier as text. 12.0 becomes ``12``, since in JSON the two are one number."""
    return to_text(int(value) if type(value) is float and value.is_integer() else value)


def to_real(value: object) -> float | None:
    """Parse a number, or return None. Unlike ``float``, this refuses ``1_0`` and the digits of other scripts."""
    if type(value) is float:
        return value
    text = str(value).strip()
    return float(text) if _REAL.fullmatch(text) else None


def to_integer(value: object) -> int | None:
    """Parse a whole number of up to 19 digits, or return None."""
    text = str(value).strip()
    return int(text) if _INTEGER.fullmatch(text) else None


def to_flag(value: object) -> bool | None:
    """Parse true, yes or 1, or their opposites. Return None for anything else."""
    return _FLAGS.get(str(value).strip().lower())


def _to_number(value: object) -> int | float | None:
    """Parse a value that is declared an integer.

    Writers put ``3.0`` in such columns. A true fraction is kept, and makes the column one of reals.
    """
    if (integer := to_integer(value)) is not None:
        return integer
    real = to_real(value)
    if real is not None and math.isfinite(real) and abs(real) > _EXACT_AS_REAL:
        return None
    return int(real) if real is not None and real.is_integer() else real


_PARSERS: dict[pa.DataType, Callable[[object], Any]] = {
    TEXT: to_text,
    INTEGER: _to_number,
    REAL: to_real,
    FLAG: to_flag,
}


class WrongTypeError(Exception):
    """A value is not of its declared type."""


def converter(kind: pa.DataType) -> Callable[[Any], Any]:
    """Return a function that converts a file's value to the type ``kind``.

    That function returns None for a missing value, and raises ``WrongTypeError`` for one that does not fit.
    """
    if pa.types.is_list(kind):
        item = converter(kind.value_type)
        return lambda value: None if value is None else [item(element) for element in _listed(value)]
    parse = _PARSERS[kind]

    def convert(value: Any) -> Any:
        parsed = None if value is None else parse(value)
        if parsed is None and value is not None and str(value).strip().lower() not in _MISSING:
            raise WrongTypeError(value)
        return parsed

    return convert


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


@dataclass(frozen=True)
class AttributeDeclaration:
    """A file's declaration of an attribute. Without a ``kind``, the type is inferred from the values."""

    title: str
    kind: pa.DataType | None = None
    default: Any = None
    prepare: Callable[[str], Any] | None = None
    """A function that splits a text which stands for a list."""


class AttributeAccumulator:
    """Collects the attributes of nodes or of edges, by the file's keys.

    A key may be declared after its values, and several keys may share a title.
    """

    def __init__(self) -> None:
        self.declared: dict[Hashable, AttributeDeclaration] = {}
        self.values: dict[Hashable, dict[int, Any]] = {}

    def add(self, row: int, values: Mapping[Any, Any]) -> None:
        for key, value in values.items():
            if key in self.values:
                self.values[key][row] = value
            else:
                self.values[key] = {row: value}

    def keys(self) -> list[Hashable]:
        """Return the keys that have a value or a default."""
        defaulted = (key for key, declaration in self.declared.items() if declaration.default is not None)
        return list(dict.fromkeys([*self.values, *defaulted]))

    def columns(self, length: int, warn: Callable[[str], None]) -> dict[str, pa.Array]:
        """Return the typed columns by title. A column with nothing in it is left out."""
        cells: dict[str, dict[int, Any]] = {}
        defaults: dict[str, Any] = {}
        for key in self.keys():
            declaration = self.declared.get(key) or AttributeDeclaration(str(key))
            given = self.values.get(key, {})
            default, *converted = _converted([declaration.default, *given.values()], declaration, warn)
            cells.setdefault(declaration.title, {}).update(zip(given, converted, strict=True))
            if default is not None:
                defaults[declaration.title] = default
        columns = {}
        for title, given in cells.items():
            values = [defaults.get(title)] * length
            for row, value in given.items():
                values[row] = value
            if any(value is not None and not (isinstance(value, str) and not value) for value in values):
                columns[title] = typed_column(values)
        return columns


def _converted(values: list[Any], declaration: AttributeDeclaration, warn: Callable[[str], None]) -> list[Any]:
    if declaration.kind is None:
        return values
    if prepare := declaration.prepare:
        values = [None if value is None else prepare(value) for value in values]
    try:
        return list(map(converter(declaration.kind), values))
    except WrongTypeError as misfit:
        warn(f"The attribute {declaration.title!r} is kept as text: {str(misfit)[:40]!r} is not of its declared type.")
        return list(map(converter(pa.list_(TEXT) if pa.types.is_list(declaration.kind) else TEXT), values))


def typed_column(values: list[Any]) -> pa.Array:
    """Make a column of the narrowest type that changes no value: booleans, integers, reals, texts, or lists.

    NaN counts as missing.
    """
    values = [None if (plain := _plain(value)) != plain else plain for value in values]
    kinds = {type(value) for value in values} - {type(None)}
    if list not in kinds:
        return _scalar_column(values, kinds)
    lists = [[] if value is None else _listed(value) for value in values]
    items = [_plain(item) for value in lists for item in value]
    offsets = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    flat = _scalar_column(items, {type(item) for item in items} - {type(None)})
    return pa.ListArray.from_arrays(offsets, flat, mask=pa.array([value is None for value in values]))


def _plain(value: Any) -> Any:
    """Convert a value of NumPy, of pandas or of any other class to a plain Python value."""
    if value is None or type(value) in (str, float, int, bool, list):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, tuple):
        return list(value)
    return None if type(value).__name__ in ("NAType", "NaTType") else to_text(value)  # pandas' missing values


def _scalar_column(values: list[Any], kinds: set[type]) -> pa.Array:
    if kinds == {bool}:
        return pa.array(values, FLAG)
    if kinds and kinds <= {int, float}:
        largest = max((abs(value) for value in values if type(value) is int), default=0)
        if kinds == {int} and largest < 2**63:
            return pa.array(values, INTEGER)
        if largest <= _EXACT_AS_REAL:
            return pa.array(values, REAL)
    return pa.array([None if value is None else to_text(value) for value in values], TEXT)
