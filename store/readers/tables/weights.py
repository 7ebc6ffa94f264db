"""Choosing the column of an edge list that holds its weights. A larger weight is a closer tie."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from ...arrays import Floats, pc, to_numpy
from ...text.type_inference import is_number, to_numbers
from .column_names import E_VALUE, NOT_STRENGTH, NOT_WEIGHT, WEIGHT, matching_columns, normalised_heading
from .table import Table

MAX_SIGNIFICANCE = 200
"""The largest weight that an e-value can give. BLAST writes 0 for its best hits, whose logarithm is infinite."""

_MODEL_TAXA = "9606|10090|10116|7227|6239|7955|4932|559292|4896|284812|3702|511145|83333|562|9913|9031|9823|8355"
_CODES = {
    "PubMed ids": r"\d{7,8}([;,|] ?\d+)*",
    "years": r"(19|20)\d\d",
    "taxa": _MODEL_TAXA,
    "times": r"\d{9,10}|\d{13}",
}


def look_like_e_values(values: Floats) -> bool:
    """Return whether numbers are spread as e-values and p-values are: none is large, and many are all but zero."""
    values = values[~np.isnan(values)]
    if not len(values) or values.min() < 0 or values.max() > 10:
        return False
    positive = values[values > 0]
    return bool(len(positive) and ((positive <= 1e-10).mean() >= 0.2 or (positive <= 1e-5).mean() >= 0.5))


def significance(e_values: pa.Array) -> pa.Array:
    """Convert e-values to strengths: their negative logarithm, from 0 to ``MAX_SIGNIFICANCE``."""
    bounded = np.clip(to_numpy(e_values), 10.0**-MAX_SIGNIFICANCE, 1)
    return pa.array(0.0 - np.log10(bounded), mask=np.isnan(bounded))


def holds_e_values(table: Table, index: int) -> bool:
    """Return whether a column holds e-values, by its heading or, if that names nothing known, by its numbers."""
    if E_VALUE.fullmatch(normalised_heading(table.headings[index])):
        return True
    return not _is_called_strength(table, index) and look_like_e_values(_sample(table, index))


def other_meaning(table: Table, index: int) -> str | None:
    """Return what a column of numbers holds, if that is known and is no strength, such as ``distances``."""
    word = normalised_heading(table.headings[index])
    for meaning, rule in NOT_STRENGTH.items():
        if rule.fullmatch(word):
            return meaning
    values = set(table.values(index))
    if _is_called_strength(table, index) or not values:
        return None
    return next((name for name, rule in _CODES.items() if all(re.fullmatch(rule, value) for value in values)), None)


def weight_candidates(table: Table, numeric: Sequence[int], is_only_other: bool) -> list[int]:
    """Return the columns that may hold the weights although no heading plainly says so, the likeliest first.

    ``is_only_other`` says whether the table has just one column beside the ends.
    """
    words = {index: normalised_heading(table.headings[index]) for index in numeric}
    unknown = [index for index in numeric if not NOT_WEIGHT.fullmatch(words[index]) and not other_meaning(table, index)]
    if not table.has_header or is_only_other:
        likely = unknown
    else:
        likely = [index for index in unknown if re.search("weight|score", words[index])]
    return likely + [index for index in numeric if E_VALUE.fullmatch(words[index])]


def weight_doubts(table: Table, index: int, is_chosen: bool) -> Iterator[str]:
    """Yield a sentence if the column whose numbers are the weights may not hold strengths."""
    name = table.names[index]
    if is_chosen:
        meaning = other_meaning(table, index)
        if meaning in NOT_STRENGTH and not look_like_e_values(_sample(table, index)):
            yield f"The weights in {name!r} seem to be {meaning}, but a larger weight is taken as a closer tie."
    elif not _is_called_strength(table, index) and len(values := _sample(table, index)):
        distinct = np.unique(values)
        if 1 < len(distinct) <= min(len(values) / 2, 6) and np.isin(distinct, range(21)).all():
            listed = ", ".join(f"{value:.0f}" for value in distinct)
            yield f"The weights in {name!r} are only {listed}, so they may be codes and not strengths."
        elif 0 <= distinct[0] * 50 < distinct[-1] <= 0.05:
            yield f"The weights in {name!r} are all 0.05 or less, so they may be p-values and not strengths."


def _is_called_strength(table: Table, index: int) -> bool:
    """Return whether a column's heading says that it holds strengths. A mere ``value`` does not."""
    word = normalised_heading(table.headings[index])
    return word != "value" and bool(matching_columns([word], WEIGHT) or re.search("weight|score|count", word))


def _sample(table: Table, index: int) -> Floats:
    """Return the numbers that a column has in the sample, or none if they cannot be parsed."""
    cells = pa.array([value for value in table.values(index) if is_number(value)], pa.string())
    numbers, wrong = to_numbers(cells, table.decimal)
    return to_numpy(pc.drop_null(numbers)) if wrong is None else np.empty(0)
