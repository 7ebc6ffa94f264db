"""Checking stored files against the sizes and the checksums that their commits recorded."""

import zlib
from functools import lru_cache
from pathlib import Path
from typing import IO

import pyarrow as pa

from ..errors import FabricmapError
from ..runtime.progress import Progress
from ..text.interfaces import command_text
from .manifest import MANIFEST, Manifest, StoredFile, TableFile, read_manifest, repair_text

FORBIDDEN = "unreadable: Permission denied"

_COLUMNS = pa.schema((name, pa.string()) for name in ("file", "network", "part", "problem"))
_QUICK_BYTES = 32 << 20
"""How much a quick check reads, from the smallest files up. Of the other files, it checks only the size."""


def checksum(file: IO[bytes]) -> int:
    """Return the CRC-32 of the rest of a file."""
    total = 0
    while block := file.read(1 << 22):
        total = zlib.crc32(block, total)
    return total


def find_damage(folder: Path, progress: Progress) -> dict[StoredFile, str]:
    """Read every file of the latest commit, and return the problem of each damaged one."""
    manifest = read_manifest(folder)
    if not (folder / MANIFEST).exists():
        raise FabricmapError("there is no store here", file=folder)
    total, done, found = sum(file.size for _, file in manifest.files()), 0, {}
    for stored in manifest.stored_files():
        progress("Reading", done / total)
        done += stored.file.size
        if problem := _problem(folder, stored.file):
            found[stored] = problem
    # Read the manifest again, since a writer may have replaced some of the files meanwhile.
    return {stored: found[stored] for stored in read_manifest(folder).stored_files() if stored in found}


def damaged_files(folder: Path, progress: Progress) -> pa.Table:
    """Check every file of the latest commit, and return a table with a row for each damaged one."""
    rows = [
        {"file": str(folder / stored.file.path), "network": stored.network, "part": stored.part, "problem": problem}
        for stored, problem in find_damage(folder, progress).items()
    ]
    return pa.Table.from_pylist(rows, _COLUMNS)


def check_quickly(folder: Path, manifest: Manifest, *, thorough: bool = False) -> list[StoredFile]:
    """Return the damaged files that a check before a query finds. With ``thorough``, it reads the large files too."""
    damaged, total = [], 0
    for stored in sorted(manifest.stored_files(), key=lambda stored: stored.file.size):
        total += stored.file.size
        try:
            status = (folder / stored.file.path).stat()
        except OSError:
            status = None
        if (
            status is None
            or status.st_size != stored.file.size
            or ((thorough or total <= _QUICK_BYTES) and _known_problem(folder, stored.file, status.st_ctime_ns))
        ):
            damaged.append(stored)
    return damaged


def cure_for(stored: StoredFile) -> str:
    """Return the advice for a damaged file. It costs no more than the part that the file belongs to."""
    if stored.is_essential:
        return f"Restore it from a backup, or drop the network with {repair_text()} and read it in again."
    if stored.kind in ("layout", "clustering"):
        command = command_text("layout" if stored.kind == "layout" else "cluster")
        return f"Compute the {stored.part} again with {command}, or drop it with {repair_text()}."
    command = command_text("annotate" if stored.kind else "attach")
    return f"Restore it from a backup, or drop that part with {repair_text()} and add it again with {command}."


def damage_warning(stored: StoredFile) -> str:
    """Return the sentences that tell whoever runs a query about a damaged file."""
    views = "every view with names of nodes" if stored.table == "nodes" else f"the view {stored.table}"
    owner = f"the {stored.part} of {stored.network}" if stored.kind else stored.network
    cause = f"the store's file {stored.file.path} is missing or damaged"
    return f"The rows of {owner} are left out of {views}, because {cause}. {cure_for(stored)}"


@lru_cache(4096)
def _known_problem(folder: Path, file: TableFile, changed: int) -> str | None:
    """Check a file once for each time at which it has ``changed``."""
    return _problem(folder, file)


def _problem(folder: Path, file: TableFile) -> str | None:
    try:
        with (folder / file.path).open("rb") as content:
            found, size = checksum(content), content.tell()
    except FileNotFoundError:
        return "missing"
    except PermissionError:
        return FORBIDDEN
    except OSError as error:
        return f"unreadable: {error.strerror}"
    if size != file.size:
        return f"{size:,} bytes, not {file.size:,}"
    return None if found == file.crc32 else "its content has changed"
