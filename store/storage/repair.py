"""Repairing a store: restoring its manifest from the spare, and dropping what is damaged."""

from pathlib import Path

from ..errors import FabricmapError
from ..runtime.progress import Progress
from ..text.messages import counted
from .change_report import ChangeReport
from .commits import commit, new_version, sweep, sync_folder, writers_lock
from .garbage_collection import unused_tables
from .integrity import FORBIDDEN, find_damage
from .manifest import MANIFEST, SPARE, LostManifest, read_manifest, read_spare

UNCLAIMED = "unclaimed"
"""The folder for tables that a restored manifest does not name. Nothing in it is ever deleted."""


def repair(folder: Path, progress: Progress) -> ChangeReport:
    """Make a store whole again, and report what that took."""
    notes = _restore_manifest(folder)
    damage = find_damage(folder, progress)
    for stored, problem in damage.items():
        if problem == FORBIDDEN:
            cure = "It may well be whole, so nothing was dropped. Ask for the right to read it."
            raise FabricmapError("this file may not be read", file=folder / stored.file.path, cure=cure)
    if not damage:
        sweep(folder)  # This writes the spare manifest and the views, if they are missing or wrong.
        return ChangeReport(notes=notes)
    with commit(folder, quiet=True) as change:
        networks, change.is_repair = change.manifest.networks, True
        # Another writer may have replaced a damaged file since it was read.
        for stored in [stored for stored in change.manifest.stored_files() if stored in damage]:
            notes.append(f"Found {stored.file.path}, of the {stored.part} of {stored.network}: {damage[stored]}.")
            if stored.is_essential:
                networks.pop(stored.network, None)
            elif (record := networks.get(stored.network)) and stored.kind:
                record.results[stored.kind].pop(stored.name, None)
            elif record:
                del record.tables[stored.table]
    if change.before.undo and change.manifest.undo:
        notes.append("What was deleted before this repair is still kept, and undoing brings that back too.")
    change.report.notes[:0] = notes
    return change.report


def _restore_manifest(folder: Path) -> list[str]:
    """Put the spare in the place of a missing or damaged manifest, and return sentences that say so."""
    if _has_manifest(folder):
        return []
    with writers_lock(folder):
        if _has_manifest(folder) or (spare := read_spare(folder)) is None:
            return []
        notes = [f"Restored {MANIFEST} from its spare copy, which has {counted(len(spare.networks), 'network')}."]
        # The spare may be older than the lost manifest, and the next commit would delete the tables that it lacks.
        if unclaimed := unused_tables(folder, spare):
            (aside := folder / UNCLAIMED).mkdir(exist_ok=True)
            for path in unclaimed:
                path.replace(aside / path.name)
            if (folder / MANIFEST).exists():
                (folder / MANIFEST).replace(aside / f"manifest-{new_version()}.json")
            sync_folder(aside)
            tables = counted(len(unclaimed), "table")
            notes.append(f"The last changes may be lost: {tables} that it does not name went to {aside}.")
        (folder / SPARE).replace(folder / MANIFEST)  # Unlike a copy, this needs no room.
        sync_folder(folder)
    return notes


def _has_manifest(folder: Path) -> bool:
    """Return whether the manifest can be read. Raise an error if it cannot, and there is no spare to replace it."""
    try:
        read_manifest(folder)
    except LostManifest:
        if read_spare(folder) is None:
            raise
        return False
    return True
