"""Atomic commits: write new files, sync them, then rename the manifest into place, under the writers' lock."""

import errno
import os
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from ..arrays import constant_column
from ..errors import FabricmapError
from ..runtime.permissions import check_change
from .garbage_collection import DATA, delete, table_files, unused_files
from .integrity import checksum
from .manifest import MANIFEST, Manifest, TableFile, lost_manifest, read_manifest
from .sql_views import view_script

VIEWS = "views.sql"
_LOCK = "writers.lock"
_RESERVE = "reserve"
"""A file that reserves room for a smaller manifest and its views, so that a network can be removed from a full disk."""
_SLACK = 1 << 14
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def new_version() -> str:
    """Return a new unique identifier for a network, a result or a file."""
    return uuid.uuid4().hex


class Commit:
    """A commit in progress. Edit ``manifest``; nobody sees the changes until the ``with`` block ends."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self.manifest = manifest

    def write(self, tables: dict[str, pa.Table], keys: dict[str, str]) -> dict[str, TableFile]:
        """Write tables as new Parquet files, and return the files by table name.

        Each table starts with the constant columns in ``keys``, such as the network's name, so that a view is a plain
        scan.
        """
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return dict(zip(tables, pool.map(lambda name: self._write(name, tables[name], keys), tables), strict=True))

    def _write(self, name: str, table: pa.Table, keys: dict[str, str]) -> TableFile:
        for position, (column, text) in enumerate(keys.items()):
            table = table.add_column(position, column, constant_column(text, len(table)))
        relative = f"{DATA}/{name}-{new_version()}.parquet"
        integers = [field.name for field in table.schema if pa.types.is_signed_integer(field.type)]
        encoding: dict[str, Any] = {
            "compression": "snappy",
            "use_dictionary": [field.name for field in table.schema if pa.types.is_dictionary(field.type)],
            "column_encoding": dict.fromkeys(integers, "DELTA_BINARY_PACKED"),
            "write_statistics": [*keys, *integers],
            "write_page_checksum": True,
        }
        with (self.folder / relative).open("w+b") as file:
            pq.write_table(table, file, **encoding)
            file.flush()
            os.fsync(file.fileno())
            file.seek(0)
            crc32 = checksum(file)
            return TableFile(relative, file.tell(), crc32)


@contextmanager
def commit(folder: Path) -> Iterator[Commit]:
    """Change the store atomically. If the block raises, or the process dies, the previous commit stands."""
    check_change()
    try:
        (folder / DATA).mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK):
            change = Commit(folder, _last_commit(folder))
            try:
                if unused_files(folder, change.manifest):  # They may take the room that this commit needs.
                    with suppress(OSError):
                        _tidy(folder)
                yield change
                change.manifest.commit += 1
                _sync_folder(folder / DATA)
                _finish(folder, change.manifest)
            finally:
                with suppress(OSError):  # The commit does not depend on tidying, and the next one tries again.
                    _tidy(folder)
    except OSError as error:
        raise FabricmapError(f"cannot write to the store: {error.strerror or error}", file=folder) from error


def can_write(folder: Path) -> bool:
    """Return whether this process may commit to a store, or create it."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110 (Path's may raise)
    needed = [nearest, *filter(os.path.exists, (folder / DATA, folder / _LOCK))]
    return nearest.is_dir() and all(os.access(path, os.W_OK) for path in needed)


def sweep(folder: Path) -> None:
    """Delete the files of a writer that was killed in the middle of a commit."""
    if (folder / MANIFEST).exists():
        with suppress(OSError, FabricmapError), FileLock(folder / _LOCK):
            _tidy(folder)


def _last_commit(folder: Path) -> Manifest:
    """Read the manifest, or write an empty one if the store is new.

    A manifest is written before any table. So tables without one mean that it was lost, and they must not be deleted.
    """
    if not (folder / MANIFEST).exists():
        if table_files(folder):
            raise lost_manifest(folder)
        for name in (VIEWS, _RESERVE):
            if (folder / name).exists():
                cause = f"this folder is not a store, and making it one would overwrite its file {name}"
                raise FabricmapError(cause, file=folder, cure="Choose another folder.")
        _replace(folder, {MANIFEST: Manifest().to_json()})
        _sync_folder(folder)
    return read_manifest(folder)


def _finish(folder: Path, manifest: Manifest) -> None:
    """Write the manifest and the views.

    The commit takes effect when its manifest is renamed into place. By then nothing is left to write that needs room.
    """
    texts = {MANIFEST: manifest.to_json(), VIEWS: view_script(manifest, folder, relative=True)}
    try:
        _replace(folder, texts)
    except OSError as error:
        shrinks = len(texts[MANIFEST]) < (folder / MANIFEST).stat().st_size
        if error.errno not in _NO_ROOM or not shrinks:
            raise
        (folder / _RESERVE).unlink(missing_ok=True)
        _replace(folder, texts)
    try:
        _sync_folder(folder)
    except OSError as error:
        cause = f"the change is made, but may not outlast a power cut: {error.strerror}"
        raise FabricmapError(cause, file=folder) from error


def _tidy(folder: Path) -> None:
    """Update the views to match the manifest on disk, delete unused files, and resize the reserve."""
    manifest, reserve = read_manifest(folder), folder / _RESERVE
    views = view_script(manifest, folder, relative=True)
    if manifest.commit and not ((folder / VIEWS).exists() and (folder / VIEWS).read_bytes() == views.encode()):
        _replace(folder, {VIEWS: views})
    if unneeded := unused_files(folder, manifest):
        try:
            _sync_folder(folder)  # Otherwise a power cut could bring back a manifest that names these files.
        except OSError as error:
            if error.errno not in _NO_ROOM:  # On a full disk, deleting must still go ahead.
                raise
    for path in unneeded:
        delete(path)
    needed = (folder / MANIFEST).stat().st_size + len(views.encode()) + _SLACK
    if not (reserve.exists() and needed <= reserve.stat().st_size <= 2 * needed):
        reserve.write_bytes(os.urandom(needed))  # Zeros would take no room where files are compressed.


def _replace(folder: Path, texts: dict[str, str]) -> None:
    """Write drafts of all the files, and only then rename each into place."""
    drafts = {name: (folder / name).with_suffix(".draft") for name in texts}
    try:
        for name, draft in drafts.items():
            with draft.open("wb") as file:
                file.write(texts[name].encode())
                file.flush()
                os.fsync(file.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
