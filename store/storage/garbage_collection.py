"""Finding and deleting the files that a store no longer needs. Files with other names are the user's, and stay."""

import re
import shutil
from pathlib import Path

from .manifest import Manifest, table_files
from .undo import kept_files

TILE_CACHE, SELECTIONS, DERIVED = "tile-cache", "selections", "derived"
"""The cache folders. Each has a subfolder for any network or result that needs one.

A subfolder is named by the record's version, and is deleted with the record. Anybody may write there without the
writers' lock, so a reader must be ready to find a file missing, and to do without it.
"""

_VERSION = re.compile(r"[0-9a-f]{32}")
_DERIVED_FILE = re.compile(r".+-(?P<format>[0-9]+)\.(arrays|lock|draft)")


def unused_tables(folder: Path, manifest: Manifest) -> list[Path]:
    """List the Parquet files that a manifest needs neither for its networks nor for undoing."""
    needed = {folder / file.path for file in kept_files(manifest) | {file for _, file in manifest.files()}}
    return [path for path in table_files(folder) if path not in needed]


def unused_files(folder: Path, manifest: Manifest) -> list[Path]:
    """List the files and cache folders that the manifest does not need.

    Only a holder of the writers' lock may delete them, because a commit in progress has files that no manifest names
    yet.
    """
    versions = manifest.versions()
    owned = [path for cache in (TILE_CACHE, SELECTIONS, DERIVED) for path in _named(folder / cache, _VERSION)]
    return [
        *unused_tables(folder, manifest),
        *(path for path in owned if path.name not in versions),
        *filter(Path.exists, (folder / "manifest.draft", folder / "manifest-spare.draft", folder / "views.draft")),
    ]


def outdated_derived_files(folder: Path, current_format: int) -> list[Path]:
    """List the derived files of earlier formats. Those of later formats belong to a newer release, and are left out."""
    paths = (path for owner in _named(folder / DERIVED, _VERSION) for path in owner.glob("*"))
    matches = ((path, _DERIVED_FILE.fullmatch(path.name)) for path in paths)
    return [path for path, match in matches if match and int(match["format"]) < current_format]


def delete(path: Path) -> None:
    """Delete a file or a whole folder, if it exists."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _named(folder: Path, pattern: re.Pattern[str]) -> list[Path]:
    return [path for path in folder.iterdir() if pattern.fullmatch(path.name)] if folder.is_dir() else []
