"""Running SQL on a store that other processes write to, and that may have damaged files."""

from collections.abc import Callable
from pathlib import Path

import pyarrow as pa

from .integrity import check_quickly, damage_warning
from .manifest import Manifest, StoredFile, read_manifest

_MOST_WARNINGS = 10


def despite_damage[T](
    folder: Path, attempt: Callable[[Manifest, list[StoredFile]], T], warn: Callable[[str], object]
) -> T:
    """Call ``attempt`` with the latest commit and the damaged files that it must leave out, and warn of each of them.

    If it fails at reading, it is called again when a writer has deleted a file meanwhile, or when a check of every byte
    finds more damage.
    """
    import duckdb

    # Damage inside a file gives errors of several classes. These ones blame the query, so they are not worth a check.
    mistakes = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException, duckdb.ConversionException)
    refusals = (duckdb.PermissionException, duckdb.OutOfMemoryException, duckdb.InterruptException)
    thorough = False
    while True:
        manifest = read_manifest(folder)
        damaged = check_quickly(folder, manifest, thorough=thorough)
        if damaged and read_manifest(folder).commit != manifest.commit:
            continue
        try:
            result = attempt(manifest, damaged)
        except (*mistakes, *refusals):
            _warn_of(damaged, warn)  # A column may be unknown because its file is left out.
            raise
        except duckdb.Error, OSError, pa.ArrowException:
            if len(check_quickly(folder, manifest, thorough=True)) == len(damaged):
                raise
            thorough = thorough or read_manifest(folder).commit == manifest.commit
        else:
            _warn_of(damaged, warn)
            return result


def _warn_of(damaged: list[StoredFile], warn: Callable[[str], object]) -> None:
    for stored in damaged[:_MOST_WARNINGS]:
        warn(damage_warning(stored))
    if len(damaged) > _MOST_WARNINGS:
        warn(f"The rows of {len(damaged):,} damaged files are left out in all. Verifying the store lists them.")
