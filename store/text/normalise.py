"""Unicode normalisation and case folding, to compare names that were typed or saved in different ways."""

import unicodedata

import pyarrow as pa

from ..arrays import pc


def canonical(text: str) -> str:
    """Return one form for all texts that look the same: accents are composed (NFC), and no-break spaces are plain."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def folded(text: str) -> str:
    """Return the normalised form of a text in lower case."""
    return canonical(text).lower()


def is_among(texts: pa.Array, words: pa.Array) -> pa.Array:
    """Return whether each text, once normalised and in lower case, is one of ``words``.

    Texts that are not ASCII are folded in Python, because Arrow and Python agree only on ASCII.
    """
    non_ascii = pc.invert(pc.string_is_ascii(texts))
    refolded = pa.array([folded(text) for text in texts.filter(non_ascii).to_pylist()], pa.string())
    return pc.is_in(pc.replace_with_mask(pc.ascii_lower(texts), non_ascii, refolded), words)
