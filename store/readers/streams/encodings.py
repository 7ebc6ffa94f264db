"""From the bytes that people's programs save to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO

from ...errors import FabricmapError
from ...text.interfaces import option_text

BLOCK_BYTES = 1 << 22

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([-\w]+)""")
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949")
_FOREIGN_WORD = re.compile(rb"[A-Za-z0-9\x80-\xff]{0,40}[\x80-\xff][A-Za-z0-9\x80-\xff]{0,40}")
_WESTERN_SIGNS = re.compile("[\xa0°±µ×·–—‘’“”…€£©®™§²³«»]")


def check_encoding(encoding: str) -> str:
    """The usual name of an encoding."""
    try:
        "a".encode(encoding)
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError) as error:
        cure = "Examples: utf-8, utf-16, cp1252, gbk."
        raise FabricmapError(f"there is no text encoding named {encoding!r}", cure=cure) from error


def marked_encoding(start: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one, or an XML declaration."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in others:
            return encoding
    if declared := _DECLARATION.match(start):
        with suppress(FabricmapError):
            # A declaration that can be read in ASCII is not in UTF-16, whatever it says.
            encoding = check_encoding(declared[1].decode())
            return None if encoding.startswith("utf") else encoding
    return None


def plain_line_ends(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def utf8_blocks(stream: IO[bytes], encoding: str | None, name: str, warn: Callable[[str], None]) -> Iterator[bytes]:
    """The text in blocks that may end anywhere in a line.

    ASCII reads the same in every candidate, so an unknown encoding is settled by the first block that holds more.
    """
    block = stream.read(BLOCK_BYTES)
    encoding = encoding or marked_encoding(block)
    decoder = None
    line, held = 1, b""
    while True:
        if encoding is None and not block.isascii():
            block += stream.read(1 << 12)  # So that a character at the very end is whole.
            encoding = _guess(block, name, line, warn)
        result = block
        if encoding is not None:
            decoder = decoder or codecs.getincrementaldecoder(encoding)()
            try:
                # Files that were joined have a mark in the middle too.
                result = decoder.decode(block, final=not block).replace("\ufeff", "").encode()
            except UnicodeError as error:
                before = block[: getattr(error, "start", 0)].count(b"\n")
                cure = f"Save the file as UTF-8, or name its encoding with {option_text('encoding')}."
                raise FabricmapError(
                    f"this is not valid {encoding}", file=name, line=line + before, cure=cure
                ) from error
        result = held + result
        held = b"\r" if block and result.endswith(b"\r") else b""
        result = plain_line_ends(result.removesuffix(held))
        line += result.count(b"\n")
        yield result
        if not block:
            return
        block = stream.read(BLOCK_BYTES)


def _is_utf8(text: bytes, final: bool = True) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(text, final)
    except UnicodeError:
        return False
    return True


def _guess(block: bytes, name: str, line: int, warn: Callable[[str], None]) -> str:
    """UTF-8 if it can be. A code page only where the words make sense in it, and never without a warning."""
    if _is_utf8(block, final=len(block) < BLOCK_BYTES):
        return "utf-8"
    lines = [(number, it) for number, it in enumerate(block.splitlines(), line) if not it.isascii()][:500]
    words = [(number, word) for number, it in lines for word in _FOREIGN_WORD.findall(it[:10_000])]
    strange = [(number, word) for number, word in words if not _is_utf8(word)]
    if len(strange) * 2 <= len(words):
        return "utf-8"  # With stray bytes: decoding will name their line.
    number, word = strange[0]
    is_western = sum(_is_western(it) for _, it in words) >= 0.8 * len(words)
    encoding = "cp1252" if is_western else _by_language([it for _, it in words])
    if encoding is None:
        readings: dict[str, str] = {}
        for page in CODE_PAGES:
            readings.setdefault(word.decode(page, "replace"), page)
        choices = ", ".join(f"{page} gives {text!r}" for text, page in readings.items() if "\ufffd" not in text)
        cure = f"Name it with {option_text('encoding')}{': ' if choices else ''}{choices}."
        raise FabricmapError("the text is not UTF-8, and its code page is unclear", file=name, line=number, cure=cure)
    warn(
        f"The text is not UTF-8. It was read as {encoding}, so line {number} has {word.decode(encoding, 'replace')!r}."
        f" If that is wrong, use {option_text('encoding')}."
    )
    return encoding


def _is_western(word: bytes) -> bool:
    """Whether accents stand where a Western language puts them. Greek ``TNFα`` would read ``TNFá``, and fails."""
    for part in _WESTERN_SIGNS.split(word.decode("cp1252", "replace")):
        foreign = sum(not it.isascii() for it in part)
        is_word = part.isalpha() and (part.islower() or part.istitle() or part.isupper())
        if foreign and not (is_word and foreign < len(part) and not re.search(r"[^\x00-\x7f]{3}", part)):
            return False
    return len(word) < 3 or any(it < 128 for it in word)


def _by_language(words: list[bytes]) -> str | None:
    """Letter frequencies tell code pages apart only in a good deal of text."""
    sample = b" ".join(dict.fromkeys(words))
    if sum(it > 127 for it in sample) < 200:
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best is not None and best.coherence >= 0.3 else None
