"""Detecting a text's encoding, and converting it to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO

from ...errors import FabricmapError
from ...reports import Guess
from ...text.interfaces import option_text

BLOCK_BYTES = 1 << 22

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([-\w]+)""")
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949")
_FOREIGN_WORD = re.compile(rb"[A-Za-z0-9\x80-\xff]{0,40}[\x80-\xff][A-Za-z0-9\x80-\xff]{0,40}")
_WESTERN_SIGNS = re.compile("[\xa0°±µß×÷·•–—‘’´„“”…€£©®™§²³½¼‰«»¿¡]|(?<=[0-9Nn])[ºª]|(?<=[a-z]{2}.)(?=[A-Z].[a-z])")
"""What may stand anywhere in Western text, or ends a word in camel case. People type ß for the β that cp1252 lacks."""
_WESTERN_WORDS = ("à", "À", "é", "É", "è")


def check_encoding(encoding: str) -> str:
    """Return the usual name of an encoding, or raise an error if there is no such encoding."""
    try:
        "a".encode(encoding)
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError) as error:
        cure = "Examples: utf-8, utf-16, cp1252, gbk."
        raise FabricmapError(f"there is no text encoding named {encoding!r}", cure=cure) from error


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a file's first bytes reveal, if they do.

    The signs are a byte-order mark, the zero bytes of UTF-16 without such a mark, and an XML declaration.
    """
    for mark, encoding in _BYTE_ORDER_MARKS.items():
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
    """Replace the line ends of Windows and of old Macs with line feeds."""
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def utf8_blocks(stream: IO[bytes], encoding: str | None, name: str, warn: Callable[[str], None]) -> Iterator[bytes]:
    """Yield a stream's text as UTF-8, in blocks that may end anywhere in a line.

    ASCII reads the same in every candidate encoding, so an unknown one is guessed from the first block that is not
    ASCII.
    """
    block = stream.read(BLOCK_BYTES)
    encoding = encoding or marked_encoding(block)
    decoder = None
    line, held = 1, b""
    while True:
        if encoding is None and not block.isascii():
            block += stream.read(1 << 12)  # Read on, so that a character at the very end is whole.
            encoding = _guess_encoding(block, name, line, warn)
        result = block
        if encoding is not None:
            decoder = decoder or codecs.getincrementaldecoder(encoding)()
            try:
                # Files that were concatenated have a byte-order mark in the middle too.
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


def _guess_encoding(block: bytes, name: str, line: int, warn: Callable[[str], None]) -> str:
    """Guess the encoding of a block, preferring UTF-8.

    A code page is chosen only if the words make sense in it, and always with a warning.
    """
    if _is_utf8(block, final=len(block) < BLOCK_BYTES):
        return "utf-8"
    lines = [(number, text) for number, text in enumerate(block.splitlines(), line) if not text.isascii()][:500]
    words = [(number, word) for number, text in lines for word in _FOREIGN_WORD.findall(text[:10_000])]
    invalid = [(number, word) for number, word in words if not _is_utf8(word)]
    if len(invalid) * 2 <= len(words):
        return "utf-8"  # It is UTF-8 with stray bytes, and decoding will report their line.
    number, word = invalid[0]
    is_western = sum(_is_western(sample) for _, sample in words) >= 0.8 * len(words)
    encoding = "cp1252" if is_western else _guess_by_language([sample for _, sample in words])
    if encoding is None:
        readings: dict[str, str] = {}
        for page in CODE_PAGES:
            readings.setdefault(word.decode(page, "replace"), page)
        choices = ", ".join(f"{page} gives {text!r}" for text, page in readings.items() if "\ufffd" not in text)
        cure = f"Name it with {option_text('encoding')}{': ' if choices else ''}{choices}."
        raise FabricmapError("the text is not UTF-8, and its code page is unclear", file=name, line=number, cure=cure)
    if hyphenated := re.search(rb"(?:\w{1,20}-){0,3}" + re.escape(word), lines[0][1][:10_000]):
        word = hyphenated[0]
    sentence = (
        f"The text is not UTF-8. It was read as {encoding}, so line {number} has {word.decode(encoding, 'replace')!r}."
        f" If that is wrong, use {option_text('encoding')}."
    )
    warn(Guess(sentence, encoding=encoding))
    return encoding


def _is_western(word: bytes) -> bool:
    """Return whether a word, read as cp1252, has its accents where a Western language puts them.

    The Greek ``TNFα`` would read ``TNFá``, and so fails.
    """
    text = word.decode("cp1252", "replace")
    if text in _WESTERN_WORDS:
        return True
    for numbered in _WESTERN_SIGNS.split(text):
        for part in (parts := re.split("[0-9]+", numbered)):
            foreign = sum(not char.isascii() for char in part)
            is_word = part.isalpha() and (part.islower() or part.istitle() or part.isupper())
            is_word = is_word and (len(parts) == 1 or len(part) > 2)  # The Greek Aβ42 would read Aâ42.
            if foreign and not (is_word and foreign < len(part) and not re.search(r"[^\x00-\x7f]{3}", part)):
                return False
    return len(word) < 3 or any(byte < 128 for byte in word)


def _guess_by_language(words: list[bytes]) -> str | None:
    """Guess a code page from letter frequencies. Return None if there is too little text, or no clear answer."""
    sample = b" ".join(dict.fromkeys(words))
    if sum(byte > 127 for byte in sample) < 200:
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best is not None and best.coherence >= 0.3 else None
