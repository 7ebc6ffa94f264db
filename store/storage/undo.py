"""Keeping what the last deleting commit took away, and putting it back.

The manifest holds the record, so it is made and dropped atomically with the change itself. It lasts until another
commit deletes something.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import FabricmapError
from .change_report import ChangeReport
from .comparison import foresee, lacking
from .manifest import Manifest, TableFile, UndoRecord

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


def record_of(folder: Path, before: Manifest, after: Manifest) -> UndoRecord:
    """Return the record that undoes a commit from ``before`` to ``after``."""
    old = {name: record for name, record in before.networks.items() if record != after.networks.get(name)}
    new = {name: after.networks[name].copy() for name in old if name in after.networks}
    action = _ACTION.get()
    if action and before.undo and before.undo.action == action:
        old, new = old | before.undo.before, before.undo.after | new
    paths = (file.path for record in old.values() for _, file in record.files())
    return UndoRecord(old, new, [path for path in paths if not (folder / path).exists()], action)


def kept_files(manifest: Manifest) -> set[TableFile]:
    """Return the files that are kept only for undoing."""
    if manifest.undo is None:
        return set()
    needed = {file for record in manifest.undo.before.values() for _, file in record.files()}
    return needed - {file for _, file in manifest.files()}


def kept_bytes(manifest: Manifest) -> int:
    """Return the room that is taken only for undoing."""
    missing = manifest.undo.missing if manifest.undo else []
    return sum(file.size for file in kept_files(manifest) if file.path not in missing)


def can_undo(folder: Path, manifest: Manifest) -> bool:
    """Return whether there is a record for undoing, and its files are still there."""
    undo = manifest.undo
    return undo is not None and all(
        file.path in undo.missing or (folder / file.path).exists() for file in kept_files(manifest)
    )


def undoes_removal(undo: UndoRecord) -> bool:
    """Return whether the commit that a record undoes put nothing in the place of what it deleted."""
    return all(set(record.files()) <= set(undo.before[name].files()) for name, record in undo.after.items())


def foresee_undo(folder: Path) -> ChangeReport:
    """Report what undoing would bring back, delete and make stale. Nothing is changed."""
    restored: list[str] = []
    report = foresee(folder, lambda manifest: restored.extend(revert(folder, manifest)), DISPLACED)
    report.restored = restored
    return report


def revert(folder: Path, manifest: Manifest) -> list[str]:
    """Edit a manifest so that its last deleting commit is undone, and return a phrase for each thing that is back.

    What was added to a network since then stays, unless the whole network gives way to the earlier one.
    """
    undo = manifest.undo
    if undo is None or not can_undo(folder, manifest):
        raise FabricmapError("there is nothing to undo")
    manifest.undo, restored = None, []
    for name, before in sorted(undo.before.items()):
        after, current = undo.after.get(name), manifest.networks.get(name)
        if after is None or current is None or current.version != before.version:
            manifest.networks[name] = before.copy()
        else:
            manifest.networks[name] = current.copy()
            manifest.networks[name].apply(after, before)
        restored += lacking(folder, name, manifest.networks[name], current, "earlier")
    return restored
