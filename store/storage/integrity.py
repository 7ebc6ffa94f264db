"""Checking every stored file against the size and the checksum that its commit recorded."""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import pyarrow as pa

from ..errors import FabricmapError
from ..runtime.progress import Progress
from .garbage_collection import table_files
from .manifest import MANIFEST, Manifest, TableFile, lost_manifest, read_manifest

_COLUMNS = pa.schema((name, pa.string()) for name in ("file", "network", "part", "problem"))


def checksum(file: IO[bytes]) -> int:
    """Return the CRC-32 of the rest of a file."""
    total = 0
    while block := file.read(1 << 22):
        total = zlib.crc32(block, total)
    return total


def damaged_files(folder: Path, progress: Progress) -> pa.Table:
    """Check every file of the latest commit, and return a table with a row for each damaged one."""
    manifest = read_manifest(folder)
    if not (folder / MANIFEST).exists():
        raise lost_manifest(folder) if table_files(folder) else FabricmapError("there is no store here", file=folder)
    total, done, found = sum(file.size for _, file in manifest.files()), 0, {}
    for network, part, file in _parts(manifest):
        progress("Reading", done / total)
        done += file.size
        if problem := _problem(folder, file):
            found[file] = {"file": str(folder / file.path), "network": network, "part": part, "problem": problem}
    # Read the manifest again, since a writer may have replaced some of the files meanwhile.
    return pa.Table.from_pylist([found[file] for _, file in read_manifest(folder).files() if file in found], _COLUMNS)


def _parts(manifest: Manifest) -> Iterator[tuple[str, str, TableFile]]:
    """Yield each file with its network, and the name of the table or result that it belongs to."""
    for network, record in manifest.networks.items():
        yield from ((network, table, file) for table, file in record.tables.items())
        for kind, results in record.results.items():
            for name, result in results.items():
                yield from ((network, f"{kind} {name}", file) for file in result.tables.values())


def _problem(folder: Path, file: TableFile) -> str | None:
    try:
        with (folder / file.path).open("rb") as content:
            found, size = checksum(content), content.tell()
    except FileNotFoundError:
        return "missing"
    except OSError as error:
        return f"unreadable: {error.strerror}"
    if size != file.size:
        return f"{size:,} bytes, not {file.size:,}"
    return None if found == file.crc32 else "its content has changed"
