"""Warnings about names that another program has probably damaged. The names themselves are kept as they are."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ..arrays import pc, to_numpy
from ..text.messages import examples

_MONTH = "(Jan|Feb|Mar|Mrz|Apr|May|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)"
_SYMPTOMS = {
    rf"^(\d\d?[-. ]+(?i:{_MONTH})(-\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d( 00:00:00)?|\d\d?/\d\d?/\d\d(\d\d)?)$": (
        "look like dates, as Excel makes of gene symbols such as SEPT2 and MARCH1"
    ),
    r"^\d[.,]\d+E\+\d\d$": "look like numbers that Excel has rounded, as it does with 2310009E13",
    r"^(\d{3,}\.0|\d{1,3}([.,\xa0 ]\d{3})+)$": "look like identifiers that were formatted as numbers",
    r"^#(N/A|REF!|VALUE!|NAME\?|DIV/0!)$": "are a spreadsheet's error values",
    r"^(NA|N/A|n/a|NaN|nan|NULL|null|None|-)$": "may stand for a missing value, and are nodes like any other",
    r"^[^ ;]+(; ?| /// )[^ ;]": "may each list several, and are one node each",
    r"^'.*'$": "stand in single quotes",
    r"^\s|\s$": "have a space at one end",
}


def name_warnings(names: pa.Array) -> Iterator[str]:
    """Yield a warning for each kind of damage that some names show, such as gene symbols that became dates."""
    suspects = names.filter(pc.match_substring_regex(names, "|".join(_SYMPTOMS)))
    for pattern, what in _SYMPTOMS.items():
        if found := suspects.filter(pc.match_substring_regex(suspects, pattern)).to_pylist():
            yield f"Names that {what}: {len(found):,} ({examples([repr(name) for name in found[:6]])})."


def twin_warnings(texts: pa.Array, what: str) -> Iterator[str]:
    """Warn of texts that differ only in case, in a final period, in outer spaces, or in their Unicode form."""
    is_ascii = pc.all(pc.string_is_ascii(texts)).as_py() is not False
    loose = pc.utf8_lower(texts if is_ascii else pc.utf8_normalize(texts, "NFKC"))
    loose = pc.utf8_ltrim(pc.utf8_rtrim(loose, ". "), " ")
    codes = to_numpy(pc.dictionary_encode(loose).indices)
    shared = np.flatnonzero(np.bincount(codes) > 1)
    if len(shared):
        pairs = [" and ".join(map(repr, texts.filter(pa.array(codes == code))[:2].to_pylist())) for code in shared[:3]]
        yield f"{what} that look alike, and were kept apart: {len(shared):,} ({examples(pairs, 2)})."
