"""Keeping what the last deleting commit took away, and putting it back.

The manifest holds the record, so it is made and dropped atomically with the change itself. It lasts until another
commit deletes something, unless that is a repair.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import FabricmapError
from ..runtime.temp_dirs import TempDir
from .change_report import ChangeReport
from .comparison import foresee, lacking
from .integrity import check_quickly
from .manifest import Manifest, NetworkRecord, StoredFile, TableFile, UndoRecord
from .table_merge import MERGED_TABLES, without_change

Writer = Callable[[dict[str, pa.Table], dict[str, str]], dict[str, TableFile]]
"""A function that writes tables, as ``Commit.write`` does."""

DISPLACED = "later"
"""The word for what gives way to a thing that is brought back."""

_ACTION: ContextVar[str] = ContextVar("action", default="")


@contextmanager
def part_of_action(action: str) -> Iterator[None]:
    """Mark this thread's commits in the block, so that consecutive ones with the same mark are undone together."""
    token = _ACTION.set(action)
    try:
        yield
    finally:
        _ACTION.reset(token)


def record_of(folder: Path, before: Manifest, after: Manifest, *, is_repair: bool = False) -> UndoRecord:
    """Return the record that undoes a commit from ``before`` to ``after``. A repair's includes the earlier record."""
    old = {name: record for name, record in before.networks.items() if record != after.networks.get(name)}
    new = {name: after.networks[name].copy() for name in old if name in after.networks}
    action = _ACTION.get()
    if action and before.undo and before.undo.action == action:
        old, new = old | before.undo.before, before.undo.after | new
    elif is_repair and before.undo:
        for name, earlier in before.undo.before.items():
            _join(name, earlier, before.undo.after.get(name), old, new)
    return UndoRecord(old, new, _missing(folder, old), action)


def _join(
    name: str,
    before: NetworkRecord,
    after: NetworkRecord | None,
    old: dict[str, NetworkRecord],
    new: dict[str, NetworkRecord],
) -> None:
    """Add an earlier change of a network, from ``before`` to ``after``, to a repair's from ``old`` to ``new``."""
    damaged, repaired = old.get(name), new.pop(name, None)
    if after and damaged and damaged.version == before.version:
        start, end = (before if repaired else damaged).copy(), after.copy()
        if repaired:
            start.apply(repaired, damaged)
            end.apply(damaged, repaired)
        start.apply(after, before)
        before, after = start, end if repaired else None
    old[name] = before
    if after:
        new[name] = after


def _missing(folder: Path, networks: dict[str, NetworkRecord]) -> list[str]:
    paths = (file.path for record in networks.values() for _, file in record.files())
    return [path for path in paths if not (folder / path).exists()]


def kept_files(manifest: Manifest, *, to_compare: bool = True) -> set[TableFile]:
    """Return the files that are kept only for undoing.

    With ``to_compare``, they include the tables that the commit wrote, which tell its changes from later additions.
    """
    if (undo := manifest.undo) is None:
        return set()
    needed = {file for record in undo.before.values() for _, file in record.files()}
    for name, record in undo.after.items():
        if to_compare and record.version == undo.before[name].version:
            needed.update(record.tables.values())
    return needed - {file for _, file in manifest.files()}


def kept_bytes(manifest: Manifest) -> int:
    """Return the room that is taken only for undoing."""
    missing = manifest.undo.missing if manifest.undo else []
    return sum(file.size for file in kept_files(manifest) if file.path not in missing)


def can_undo(folder: Path, manifest: Manifest) -> bool:
    """Return whether there is a record for undoing, and its files are still there."""
    undo = manifest.undo
    return undo is not None and all(
        file.path in undo.missing or (folder / file.path).exists() for file in kept_files(manifest, to_compare=False)
    )


def undoes_removal(undo: UndoRecord) -> bool:
    """Return whether the commit that a record undoes put nothing in the place of what it deleted."""
    return all(set(record.files()) <= set(undo.before[name].files()) for name, record in undo.after.items())


def foresee_undo(folder: Path) -> ChangeReport:
    """Report what undoing would bring back, delete and make stale. Nothing is changed."""
    found = ChangeReport()
    with ExitStack() as stack:

        def write(tables: dict[str, pa.Table], keys: dict[str, str]) -> dict[str, TableFile]:
            drafts = stack.enter_context(TempDir())
            for name, table in tables.items():
                pq.write_table(table, drafts / name)
            return {name: TableFile(str(drafts / name), 0, 0) for name in tables}

        report = foresee(folder, lambda manifest: revert(folder, manifest, write, found, thorough=False), DISPLACED)
    report.restored, report.notes = found.restored, found.notes
    return report


def revert(folder: Path, manifest: Manifest, write: Writer, report: ChangeReport, *, thorough: bool = True) -> None:
    """Edit a manifest so that its last deleting commit is undone, and say in ``report`` what is back and what is not.

    What was added to a network since then stays, unless the whole network gives way to the earlier one. Whatever has a
    damaged file does not come back, and stays on record. Unless ``thorough``, large files are checked only by size.
    """
    undo = manifest.undo
    if undo is None or not can_undo(folder, manifest):
        raise FabricmapError("there is nothing to undo")
    left: dict[str, NetworkRecord] = {}
    for name, before in sorted(undo.before.items()):
        after, current = undo.after.get(name), manifest.networks.get(name)
        if after is None or current is None or current.version != before.version:
            wanted, after = before.copy(), None
        else:
            (wanted := current.copy()).apply(after, before)
        in_use = current.files() if current else []
        damaged = check_quickly(folder, Manifest(networks={name: wanted}), thorough=thorough)
        damaged = [stored for stored in damaged if (stored.table, stored.file) not in in_use]
        report.notes += map(_still_damaged, damaged)
        if any(stored.is_essential for stored in damaged):
            left[name] = wanted
            continue
        whole = _without(wanted, damaged, current if after else None)
        if after and current:
            skipped = {stored.table for stored in damaged}
            merged = _merged_tables(folder, before, after, current, skipped)
            files = write(merged, {"network": name}) if merged else {}
            whole.tables.update(files)
            wanted.tables.update(files)
        if damaged:
            left[name] = wanted
        manifest.networks[name] = whole
        report.restored += lacking(folder, name, whole, current, "earlier")
    after_all = {name: manifest.networks[name].copy() for name in left if name in manifest.networks}
    manifest.undo = UndoRecord(left, after_all, _missing(folder, left), "") if left else None


def _still_damaged(stored: StoredFile) -> str:
    what = "network" if stored.is_essential else f"{stored.part.replace('_', ' ')} of"
    return f"The {what} {stored.network} cannot come back while {stored.file.path} is missing or damaged."


def _without(wanted: NetworkRecord, damaged: list[StoredFile], current: NetworkRecord | None) -> NetworkRecord:
    """Return a record without its damaged parts. Where ``current`` has such a part, that one stays."""
    record = wanted.copy()
    for stored in damaged:
        own: dict[str, Any] = record.results[stored.kind] if stored.kind else record.tables
        others = {} if current is None else current.results.get(stored.kind, {}) if stored.kind else current.tables
        key = stored.name or stored.table
        if key in others:
            own[key] = others[key]
        else:
            own.pop(key, None)
    return record


def _merged_tables(
    folder: Path, before: NetworkRecord, after: NetworkRecord, current: NetworkRecord, skipped: set[str]
) -> dict[str, pa.Table]:
    """Return the tables that the undone commit changed and a later one added to, each with only the additions."""
    merged = {}
    for name in MERGED_TABLES:
        old, new, latest = (record.tables.get(name) for record in (before, after, current))
        is_added_to = name not in skipped and old != new != latest
        if latest and is_added_to and (table := without_change(folder, name, old, new, latest)) is not None:
            merged[name] = table
    return merged
