"""Atomic commits: write new files, sync them, then rename the manifest into place, under the writers' lock."""

import errno
import os
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from ..arrays import constant_column
from ..errors import FabricmapError
from ..runtime.permissions import check_change
from ..text.messages import size_text
from .change_report import ChangeReport, announce, discard_text
from .client_views import client_script
from .comparison import compare
from .garbage_collection import delete, unused_files
from .integrity import checksum
from .manifest import DATA, MANIFEST, SPARE, Manifest, TableFile, read_manifest, table_files
from .undo import DISPLACED, can_undo, kept_bytes, kept_files, record_of, undoes_removal

VIEWS = "views.sql"
_ROW_GROUP = 1 << 20
_REPORT_SECONDS = 0.2
_LOCK = "writers.lock"
_RESERVE = "reserve"
"""A file that reserves room for a manifest, its spare and the views, so that a full disk does not stop a removal."""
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
        self.before = manifest.copy()
        self.for_good = False
        """Whether nothing is to be kept for undoing, neither of this commit nor of an earlier one."""
        self.is_repair = False
        """Whether what is kept for undoing stays, and is undone together with this commit."""
        self.is_undo = False
        """Whether the commit needs the files that are kept for undoing, so that their room cannot be taken."""
        self.report = ChangeReport()
        """What the commit deleted and made stale. It is complete when the block has ended."""
        self.on_written: Callable[[int], None] = lambda cells: None
        """A callback for progress. While writing takes long, it is given the number of cells written so far."""
        self._written: list[int] = []

    def write(self, tables: dict[str, pa.Table], keys: dict[str, str]) -> dict[str, TableFile]:
        """Write tables as new Parquet files, and return the files by table name.

        Each table starts with the constant columns in ``keys``, such as the network's name, so that a view is a plain
        scan.
        """

        def write_all() -> dict[str, TableFile]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                files = {name: pool.submit(self._write, name, table, keys) for name, table in tables.items()}
                while wait(files.values(), _REPORT_SECONDS).not_done:
                    self.on_written(sum(self._written))
                return {name: file.result() for name, file in files.items()}

        return self.with_room(write_all)

    def with_room[T](self, write: Callable[[], T]) -> T:
        """Call a function that writes tables, and call it again if the disk is full and room can be made."""
        earlier = set(table_files(self.folder))
        try:
            return write()
        except OSError as error:
            if error.errno not in _NO_ROOM or not self.give_up_removed():
                raise
        for path in set(table_files(self.folder)) - earlier:
            delete(path)
        return write()

    def give_up_removed(self) -> bool:
        """Delete the files that are kept for undoing a removal, and return whether there were any.

        Whoever removes something expects to have its room. What was only replaced is never given up unasked.
        """
        undo, files = self.before.undo, kept_files(self.before)
        if undo is None or self.is_undo or not undoes_removal(undo):
            return False
        if self.manifest.undo == undo:
            self.manifest.undo = None
        self.before.undo = None
        self.report.notes.append("The disk was full, so what was last removed is now deleted for good.")
        for file in files:
            delete(self.folder / file.path)
        return True

    def _write(self, name: str, table: pa.Table, keys: dict[str, str]) -> TableFile:
        width = table.num_columns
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
            with pq.ParquetWriter(file, table.schema, **encoding) as writer:
                for start in range(0, max(len(table), 1), _ROW_GROUP):
                    writer.write_table(rows := table.slice(start, _ROW_GROUP))
                    self._written.append(len(rows) * width)
            file.flush()
            os.fsync(file.fileno())
            file.seek(0)
            crc32 = checksum(file)
            return TableFile(relative, file.tell(), crc32)


@contextmanager
def commit(folder: Path, *, quiet: bool = False) -> Iterator[Commit]:
    """Change the store atomically. If the block raises, or the process dies, the previous commit stands.

    What the commit deletes is kept for undoing, and is announced unless ``quiet`` leaves that to the caller.
    """
    with writers_lock(folder):
        change = Commit(folder, _last_commit(folder))
        try:
            if unused_files(folder, change.manifest):  # They may take the room that this commit needs.
                with suppress(OSError):
                    _tidy(folder)
            yield change
            change.manifest.commit += 1
            _account(change)
            _finish(change)
        except OSError as error:
            raise _cannot_write(folder, error, _room_advice(change) if error.errno in _NO_ROOM else None) from error
        finally:
            with suppress(OSError):  # The commit does not depend on tidying, and the next one tries again.
                _tidy(folder)
    if not quiet:
        announce(change.report)


@contextmanager
def writers_lock(folder: Path) -> Iterator[None]:
    """Keep other writers out of a store during the block. The store's folder is made if need be."""
    check_change()
    try:
        (folder / DATA).mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK):
            yield
    except OSError as error:
        raise _cannot_write(folder, error) from error


def _cannot_write(folder: Path, error: OSError, cure: str | None = None) -> FabricmapError:
    return FabricmapError(f"cannot write to the store: {error.strerror or error}", file=folder, cure=cure)


def _room_advice(change: Commit) -> str:
    """Say how room can be made, and what a commit that failed has given up for it."""
    kept = kept_bytes(change.before)
    advice = [f"{discard_text()} frees the {size_text(kept)} kept for undoing."] if kept else []
    return " ".join(change.report.notes + advice)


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
    """Read the manifest, or write an empty one if the store is new. A record for undoing without its files is dropped.

    A manifest is written before any table. So tables without one mean that it was lost, and they must not be deleted.
    """
    manifest = read_manifest(folder)
    if not can_undo(folder, manifest):
        manifest.undo = None
    if not (folder / MANIFEST).exists():
        for name in (VIEWS, _RESERVE):
            if (folder / name).exists():
                cause = f"this folder is not a store, and making it one would overwrite its file {name}"
                raise FabricmapError(cause, file=folder, cure="Choose another folder.")
        _replace(folder, {MANIFEST: Manifest().to_json()})
        sync_folder(folder)
    return manifest


def _account(change: Commit) -> None:
    """Find what the commit deletes and makes stale, and keep what undoing it would need."""
    manifest, report = change.manifest, change.report
    found = compare(change.folder, change.before, manifest, DISPLACED if report.restored else "earlier")
    report.deleted, report.stale = found.deleted, found.stale
    if change.for_good:
        if report.deleted and manifest.undo:
            report.notes.append("What was kept for undoing an earlier change is deleted too.")
        manifest.undo = None
    elif report.deleted:
        if change.is_undo and manifest.undo:
            report.notes.append("What could not come back is no longer kept.")
        manifest.undo = record_of(change.folder, change.before, manifest, is_repair=change.is_repair)
        report.kept_bytes = kept_bytes(manifest)


def _finish(change: Commit) -> None:
    """Write the manifest, its spare and the views.

    The commit takes effect when its manifest is renamed into place. By then nothing is left to write that needs room.
    """
    folder, manifest = change.folder, change.manifest
    files, earlier = ({file for _, file in version.files()} for version in (manifest, change.before))

    def write() -> None:
        text = manifest.to_json()
        _replace(folder, {MANIFEST: text, SPARE: text, VIEWS: client_script(manifest, folder)})

    adds_tables = bool(files - earlier - kept_files(change.before))
    if adds_tables:
        sync_folder(folder / DATA)
    try:
        write()
    except OSError as error:
        if error.errno not in _NO_ROOM or (adds_tables and not change.give_up_removed()):
            raise
        if not adds_tables:
            (folder / _RESERVE).unlink(missing_ok=True)
        frees = files < earlier and manifest.undo is not None
        if frees:
            manifest.undo = change.report.kept_bytes = None
        write()
        if frees:
            earlier_too = ", not even of the change before this one" if change.before.undo else ""
            change.report.notes.append(f"The disk is full, so nothing was kept for undoing{earlier_too}.")
    try:
        sync_folder(folder)
    except OSError as error:
        cause = f"the change is made, but may not outlast a power cut: {error.strerror}"
        raise FabricmapError(cause, file=folder) from error


def _tidy(folder: Path) -> None:
    """Update the spare and the views to match the manifest on disk, delete unused files, and resize the reserve."""
    manifest, reserve = read_manifest(folder), folder / _RESERVE
    copies = {SPARE: (folder / MANIFEST).read_bytes().decode(), VIEWS: client_script(manifest, folder)}
    outdated = {
        name: text
        for name, text in copies.items()
        if manifest.commit and not ((folder / name).exists() and (folder / name).read_bytes() == text.encode())
    }
    try:
        _replace(folder, outdated)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
    if unneeded := unused_files(folder, manifest):
        try:
            sync_folder(folder)  # Otherwise a power cut could bring back a manifest that names these files.
        except OSError as error:
            if error.errno not in _NO_ROOM:  # On a full disk, deleting must still go ahead.
                raise
    for path in unneeded:
        delete(path)
    needed = 2 * len(copies[SPARE]) + len(copies[VIEWS].encode()) + _SLACK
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


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
