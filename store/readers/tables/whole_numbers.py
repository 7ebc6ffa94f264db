"""Restoring ids that a program wrote as floats.

NumPy's ``savetxt`` writes 7 as ``7.000000000000000000e+00``, pandas writes ``7.0`` in a column with a missing value,
and R writes 100000 as ``1e+05``. As text, none of these is the node ``7`` or ``100000``.
"""

import re
from collections.abc import Sequence

import pyarrow as pa

from ...arrays import pc
from ...schema.columns import as_text
from ...text.type_inference import is_missing

_FLOAT = r"^((0|[1-9][0-9]{0,14})\.0+|[0-9](\.[0-9]+)?[eE]\+(0[0-9]|1[0-4]))$"


def first_whole_float(cells: Sequence[str]) -> str | None:
    """Return the first cell that is a whole number written as a float, provided that all cells are whole numbers."""
    others = [cell for cell in cells if not cell.isdecimal() and not is_missing(cell)]
    return others[0] if others and all(re.match(_FLOAT, cell) and float(cell).is_integer() for cell in others) else None


def as_integers(text: pa.Array) -> pa.Array:
    """Respell the whole numbers that are written as floats, and leave every other cell as it is."""
    floats = pc.if_else(pc.match_substring_regex(text, _FLOAT), text, None).cast(pa.float64())
    return pc.coalesce(as_text(pc.if_else(pc.equal(pc.floor(floats), floats), floats, None)), text)
