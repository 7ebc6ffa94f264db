"""Comparing names that were typed or saved in different ways."""

import unicodedata

import pyarrow as pa

from ..arrays import pc


def canonical(text: str) -> str:
    """One form for texts that look the same: an accent may be a character of its own, and a space a no-break one."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def folded(text: str) -> str:
    """``canonical``, and without case."""
    return canonical(text).lower()


def is_among(texts: pa.Array, words: pa.Array) -> pa.Array:
    """Whether each text, ``folded``, is one of some words. Arrow and Python fold only ASCII alike."""
    foreign = pc.invert(pc.string_is_ascii(texts))
    refolded = pa.array([folded(it) for it in texts.filter(foreign).to_pylist()], pa.string())
    return pc.is_in(pc.replace_with_mask(pc.ascii_lower(texts), foreign, refolded), words)
