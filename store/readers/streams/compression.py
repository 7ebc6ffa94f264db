"""Streams that decompress gzip, bzip2, xz and zip, within limits on the size."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import FabricmapError
from . import limits
from .download import too_large

Unpack = Callable[[Any], Any]
"""A function that takes a compressed stream and returns the stream inside it."""

SUFFIXES = (".gz", ".gzip", ".bgz", ".bz2", ".xz", ".zip")
_COMPRESSIONS: dict[bytes, Unpack] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_UNSUPPORTED_ARCHIVES = {
    rb"(?s).{257}ustar(\x0000|  \x00)": "tar",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb"7z\xbc\xaf": "7-Zip",
    rb"Rar!\x1a": "RAR",
}
# The last three are how zipfile reports a password, an unknown method and a garbled directory.
_DAMAGE_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
    struct.error,
)
_SESSION_MARK = re.compile(r"[^/]+/(?:cysession\.xml|3\.\d+\.\d+\.version|tables/cytables\.xml)")
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e)[^/]*$)|/$", re.IGNORECASE)


@contextmanager
def explain_read_errors(name: str) -> Iterator[None]:
    """Turn the errors of reading or decompressing the file ``name`` into a ``FabricmapError``."""
    try:
        yield
    except _DAMAGE_ERRORS as error:
        if isinstance(error, OSError) and error.strerror:
            raise FabricmapError(f"cannot read the file: {error.strerror}", file=name) from error
        if "encrypted" in str(error):
            raise FabricmapError("the archive has a password", file=name, cure="Unpack it first.") from error
        cause = f"the compressed data is damaged or cut short ({error})"
        raise FabricmapError(cause, file=name, cure="Download or copy the file again.") from error


def compression_of(start: bytes) -> Unpack | None:
    """Return the function that decompresses a file which starts with these bytes, if it is gzip, bzip2 or xz."""
    return next((unpack for magic, unpack in _COMPRESSIONS.items() if re.match(magic, start)), None)


def refuse_unsupported_archive(start: bytes, name: str) -> None:
    """Raise an error if a file starts like an archive that cannot be read here, such as tar or RAR."""
    for magic, packing in _UNSUPPORTED_ARCHIVES.items():
        if re.match(magic, start):
            raise FabricmapError(f"this file is packed with {packing}", file=name, cure="Unpack it first.")


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook_archive(members: list[str]) -> bool:
    """Return whether a zip archive with these members is a workbook of Excel or LibreOffice."""
    return any(member.startswith("xl/workbook.") for member in members) or {"mimetype", "content.xml"} <= set(members)


def is_session_archive(members: list[str]) -> bool:
    """Return whether a zip archive with these members is a session of Cytoscape 2 or 3."""
    return any(map(_SESSION_MARK.fullmatch, members))


def data_members(members: list[str]) -> list[str]:
    """Return an archive's members without folders, hidden files, read-me files and licences."""
    return [member for member in members if not _CLUTTER.search(member)]


def zip_member(member: str) -> Unpack:
    """Return the function that opens one member of a zip archive."""
    return lambda stream: zipfile.ZipFile(stream).open(member)


def inner_name(file_name: str) -> PurePosixPath:
    """Return a file's name without its folders and without suffixes such as ``.gz``."""
    path = PurePosixPath(PurePosixPath(file_name).name)
    while path.suffix.lower() in SUFFIXES:
        path = PurePosixPath(path.stem)
    return path


def check_expansion(unpacked: int, packed: int, name: str) -> None:
    """Raise an error if the unpacked content is too large, in itself or for its packed size."""
    if unpacked > limits.MAX_BYTES:
        raise too_large(name)
    if unpacked > max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * packed):
        cause = f"the file unpacks to more than {limits.MAX_EXPANSION} times its size, which is the limit"
        raise FabricmapError(cause, file=name, cure="If you trust it, unpack it first.")


class DecompressedStream(io.RawIOBase):
    """A file's content with all layers of compression removed. Reading it raises only ``FabricmapError``."""

    def __init__(self, path: Path, layers: tuple[Unpack, ...], name: str, on_progress: Callable[[float], None]) -> None:
        self._open = ExitStack()
        self._name, self._on_progress, self._count = name, on_progress, 0
        with explain_read_errors(name):
            self._size = path.stat().st_size
            self._file = self._open.enter_context(path.open("rb"))
            self._stream: IO[bytes] = self._file
            for unpack in layers:
                self._stream = self._open.enter_context(unpack(self._stream))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with explain_read_errors(self._name):
            block = self._stream.read(len(buffer))
        buffer[: len(block)] = block
        self._count += len(block)
        check_expansion(self._count, self._file.tell(), self._name)
        self._on_progress(self._file.tell() / max(self._size, 1))
        return len(block)

    def close(self) -> None:
        self._open.close()
        super().close()


class JoinedStream(io.RawIOBase):
    """A stream that reads from an iterator over blocks of bytes."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            self._rest = memoryview(next((block for block in self._blocks if block), b""))
        count = min(len(buffer), len(self._rest))
        buffer[:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count

    def close(self) -> None:
        self._blocks = iter(())
        super().close()
