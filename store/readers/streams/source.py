"""Opening a path, a URL or standard input as a ``Source``, which decompresses and decodes it."""

import builtins
import io
import os
import sys
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO
from urllib.parse import unquote

from ...errors import FabricmapError
from ...reports import Guess
from ...runtime.permissions import check_input
from ...runtime.temp_dirs import TempDir
from ...text.interfaces import option_text, override_hint
from . import compression, limits
from .download import download, is_url, public_part, spool
from .encodings import check_encoding, marked_encoding, plain_line_ends, utf8_blocks
from .foreign_files import foreign_file

HEAD_BYTES = 1 << 18
STANDARD_INPUT = "-"

Location = str | os.PathLike[str]
"""A path, an http(s) URL, or ``-`` for standard input."""


@dataclass(frozen=True)
class FetchedFile(os.PathLike[str]):
    """A local copy of a public file. Messages call it by its address, and it may be read on a visitor's behalf."""

    path: Path
    address: str

    def __fspath__(self) -> str:
        return os.fspath(self.path)


class Source:
    """An input file that can be read any number of times. Reading it raises only ``FabricmapError``."""

    def __init__(
        self,
        path: Path,
        name: str,
        file_name: str,
        temp_dir: Path,
        encoding: str | None = None,
        layers: tuple[compression.Unpack, ...] = (),
    ) -> None:
        self._path, self._temp_dir, self._layers = path, temp_dir, layers
        self._file_name, self._furthest = file_name, 0.0
        self.name = name
        """The name by which messages refer to the file."""
        self.encoding = encoding
        """The encoding that the user named, if any."""
        inner = compression.inner_name(file_name)
        self.stem = inner.stem
        self.suffix = inner.suffix.lower()
        """The suffix of the content, such as ``.sif`` for ``a.sif.gz``."""
        self.session_entries: list[str] = []
        """The files inside, if this is a Cytoscape session, which is read whole."""
        self.member: str | None = None
        """The network that the user chose in a session, if any."""
        self.guesses: list[str] = []
        self.warnings: list[str] = []
        """These and the guesses say what unpacking and decoding assumed. They are complete once all has been read."""
        self.on_progress: Callable[[float], None] = lambda fraction: None
        """A callback for progress, which is given the fraction of the file that has been read."""

    def bytes(self) -> IO[builtins.bytes]:
        """Open the decompressed content."""
        return io.BufferedReader(
            compression.DecompressedStream(self._path, self._layers, self.name, self._report_progress), 1 << 16
        )

    def text(self) -> IO[str]:
        """Open the decoded content, without a byte-order mark, and with every line ending in ``\\n``."""
        return io.TextIOWrapper(
            io.BufferedReader(compression.JoinedStream(self._utf8())), encoding="utf-8", newline="\n"
        )

    def blocks(self) -> Iterator[tuple[int, builtins.bytes]]:
        """Yield the text as UTF-8, some megabytes of whole lines at a time, each after its first line's number."""
        line, rest = 1, b""
        for block in self._utf8():
            if (zero := block.find(0)) >= 0:
                cause = "this is not text: it holds a zero byte"
                cure = f"If it is UTF-16, use {option_text('encoding', 'utf-16')}."
                raise FabricmapError(cause, file=self.name, line=line + block.count(b"\n", 0, zero), cure=cure)
            end = block.rfind(b"\n") + 1
            if len(rest) + (block.find(b"\n") if end else len(block)) > limits.MAX_LINE_BYTES:
                cause = f"the line is longer than the limit of {limits.format_size(limits.MAX_LINE_BYTES)}"
                raise FabricmapError(cause, file=self.name, line=line)
            if end:
                yield line, rest + block[:end]
                line, rest = line + block.count(b"\n"), b""
            rest += block[end:]
        if rest:
            yield line, rest + b"\n"

    @property
    def size(self) -> int:
        """The size of the file in bytes, before it is decompressed."""
        return self._path.stat().st_size

    @property
    def share_read(self) -> float:
        """The share of the file that has been read, at the furthest."""
        return self._furthest

    @cached_property
    def start(self) -> builtins.bytes:
        """The first bytes of the decompressed content."""
        with self.bytes() as file:
            return file.read(HEAD_BYTES)

    @cached_property
    def head(self) -> str:
        """The start of the text, by which a format is recognised."""
        try:
            text = self.start.decode(self.encoding or marked_encoding(self.start) or "utf-8", errors="replace")
        except UnicodeError:
            return ""
        return plain_line_ends(text.removeprefix("\ufeff").encode(errors="replace")).decode()

    @cached_property
    def path(self) -> Path:
        """The path of a file with the decompressed content, for formats that must seek."""
        if not self._layers:
            return self._path
        path = self._temp_dir / uuid.uuid4().hex
        with self.bytes() as stream, compression.explain_read_errors(self.name):
            spool(stream, path, self.name)
        return path

    def _utf8(self) -> Iterator[builtins.bytes]:
        with self.bytes() as stream:
            yield from utf8_blocks(stream, self.encoding, self.name, self._warn)

    def _report_progress(self, fraction: float) -> None:
        """Report progress only when it passes the furthest point, since a file's start is read several times."""
        if fraction > self._furthest:
            self._furthest = fraction
            self.on_progress(fraction)

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def open_entry(self, entry: str) -> Source:
        """Return a file in this zip archive."""
        layers = (compression.zip_member(entry),)
        return Source(self.path, f"{self.name} ({entry})", entry, self._temp_dir, self.encoding, layers)

    def unwrapped(self, member: str | None, prefer: Callable[[Source], bool] | None, depth: int = 0) -> Source:
        """Return the source that lies inside all layers of compression."""
        unpack = compression.compression_of(self.start)
        members = self._members() if compression.is_zip(self.start) else None
        if unpack is None and (members is None or compression.is_workbook_archive(members)):
            compression.refuse_unsupported_archive(self.start, self.name)
            return self
        if depth == limits.MAX_WRAPPINGS:
            cause = f"the file has more than {limits.MAX_WRAPPINGS} layers of compression, which is the limit"
            raise FabricmapError(cause, file=self.name, cure="If you trust it, unpack it first.")
        if unpack is not None:
            layers = (*self._layers, unpack)
            inner = Source(self._path, self.name, self._file_name, self._temp_dir, self.encoding, layers)
            return inner.unwrapped(member, prefer, depth + 1)

        def opened(entry: str) -> Source:
            return self.open_entry(entry).unwrapped(None, prefer, depth + 1)

        listed = compression.data_members(members or [])
        choices = (
            listed
            if member is None
            else [entry for entry in members or [] if member in (entry, entry.rpartition("/")[2])]
        )
        if members and compression.is_session_archive(members) and (member is None or not choices):
            self.session_entries, self.member = [entry for entry in members if "__MACOSX/" not in entry], member
            return self
        if member is None and prefer and 1 < len(listed) <= 50:
            choices = [entry for entry in listed if prefer(opened(entry))]
        if not listed and not choices:
            raise FabricmapError("the archive holds no data file", file=self.name)
        if len(choices) != 1:
            cause = "the archive holds several files" if member is None else f"the archive has no one file {member!r}"
            cure = f"Choose with {option_text('member')}: {', '.join(listed[:20])}."
            raise FabricmapError(cause, file=self.name, cure=cure)
        chosen = opened(choices[0])
        if member is None and len(listed) > 1:
            hint = override_hint("member")
            sentence = f"Of the archive's {len(listed)} files, {choices[0]} is the network{hint}."
            chosen.guesses.append(Guess(sentence, member=choices[0]))
        return chosen

    def _members(self) -> list[str]:
        with compression.explain_read_errors(self.name), zipfile.ZipFile(self.path) as archive:
            return archive.namelist()


def file_name_of(location: Location) -> str:
    """Return the last part of a path or a URL."""
    return (
        unquote(public_part(str(location)).rstrip("/").rpartition("/")[2]) if is_url(location) else Path(location).name
    )


@contextmanager
def open_source(
    location: Location,
    encoding: str | None = None,
    *,
    member: str | None = None,
    prefer: Callable[[Source], bool] | None = None,
) -> Iterator[Source]:
    """Open a file. From an archive of several files, take ``member``, or else the only one that ``prefer`` accepts.

    A file that no reader takes, such as a web page, is refused. So is a Cytoscape session, unless
    ``prefer`` accepts it.
    """
    if not isinstance(location, str | os.PathLike):
        raise FabricmapError(f"a {type(location).__name__} cannot be read here", cure="Give a file's path.")
    if not isinstance(location, FetchedFile):
        check_input(location)
    encoding = None if encoding is None else check_encoding(encoding)
    with TempDir() as folder:
        path, name, file_name = folder / "input", os.fspath(location), file_name_of(location)
        with compression.explain_read_errors(name):
            if isinstance(location, FetchedFile):
                path, name, file_name = location.path, location.address, file_name_of(location.address)
            elif is_url(location):
                file_name, name = download(name, path) or file_name, public_part(name)
            elif location == STANDARD_INPUT:
                name = "standard input"
                spool(sys.stdin.buffer, path, name)
            elif (given := Path(os.path.expanduser(location))).is_file():  # noqa: PTH111 (Path's raises for ~nobody)
                path = given
            elif given.is_dir():
                raise FabricmapError("this is a folder, not a file", file=name)
            elif given.exists():  # This is a pipe, such as a shell's <(...) makes.
                with given.open("rb") as stream:
                    spool(stream, path, name)
            else:
                raise FabricmapError("there is no such file", file=name)
        source = Source(path, name, file_name, folder, encoding).unwrapped(member, prefer)
        if source.session_entries and not (prefer and prefer(source)):
            cure = "Read it as a network, or export the table that you want from Cytoscape as CSV."
            raise FabricmapError("this is a Cytoscape session", file=source.name, cure=cure)
        if foreign := foreign_file(source.head):
            raise FabricmapError(f"this is {foreign.what}", file=source.name, cure=foreign.cure)
        yield source
