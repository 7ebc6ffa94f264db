"""Which files in a store's folder no commit needs any more. Files of other names are a user's, and stay."""

import re
import shutil
from pathlib import Path

from .manifest import Manifest

DATA = "data"
TILE_CACHE, SELECTIONS, DERIVED = "tile-cache", "selections", "derived"
"""Each has a folder for any network or result that needs one. It is named by the record's version, and goes with it.

Anybody may write there without the writers' lock, so a reader must be ready to find a file missing, and to do without.
"""

_TABLE = re.compile(r"[a-z_]+-[0-9a-f]{32}\.parquet")
_VERSION = re.compile(r"[0-9a-f]{32}")


def table_files(folder: Path) -> list[Path]:
    return _named(folder / DATA, _TABLE)


def unused_files(folder: Path, manifest: Manifest) -> list[Path]:
    """Only a holder of the writers' lock may delete them: a commit in the making has files that no manifest names."""
    kept = {folder / file.path for _, file in manifest.files()}
    versions = manifest.versions()
    owned = [it for place in (TILE_CACHE, SELECTIONS, DERIVED) for it in _named(folder / place, _VERSION)]
    return [
        *(it for it in table_files(folder) if it not in kept),
        *(it for it in owned if it.name not in versions),
        *filter(Path.exists, (folder / "manifest.draft", folder / "views.draft")),
    ]


def delete(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _named(folder: Path, pattern: re.Pattern[str]) -> list[Path]:
    return [it for it in folder.iterdir() if pattern.fullmatch(it.name)] if folder.is_dir() else []
