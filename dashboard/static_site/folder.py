"""Checking a publication's folder, and replacing its contents safely.

Only the page and one subfolder belong to Fabricmap. Anything else there, such as a .git folder or a PDF, is kept.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...store.errors import FabricmapError

INDEX_FILE, FILES_FOLDER, MARKER_FILE = "index.html", "fabricmap", "publication.json"
_DRAFT = ".fabricmap-draft"


def check_folder(folder: Path) -> None:
    """Raise an error unless the folder is new, empty, or an earlier publication, whether complete or interrupted."""
    with _explaining_errors(folder):
        if folder.exists() and not folder.is_dir():
            raise FabricmapError("this is a file, not a folder", file=folder)
        is_ours = (folder / FILES_FOLDER / MARKER_FILE).is_file() or (folder / _DRAFT).is_dir()
        if folder.exists() and not is_ours and any(folder.iterdir()):
            cause = "this folder has files, and is not an earlier publication"
            raise FabricmapError(cause, file=folder, cure="Choose a new or an empty one.")


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty draft folder to write ``INDEX_FILE`` and ``FILES_FOLDER`` into.

    They replace the earlier ones only if the ``with`` block ends without an error.
    """
    check_folder(folder)
    draft, is_new = folder / _DRAFT, not folder.exists()
    new, old = draft / "new", draft / "old"
    with _explaining_errors(folder):
        draft.mkdir(parents=True, exist_ok=True)
        lock = FileLock(draft / "lock", timeout=0)
        try:
            lock.acquire()
        except Timeout as error:
            raise FabricmapError("another publication is being written here", file=folder) from error
        try:
            for leftover in (new, old):
                shutil.rmtree(leftover, ignore_errors=True)
            (new / FILES_FOLDER).mkdir(parents=True)
            yield new
            if (folder / FILES_FOLDER).exists():
                (folder / FILES_FOLDER).rename(old)
            (new / FILES_FOLDER).rename(folder / FILES_FOLDER)
            (new / INDEX_FILE).replace(folder / INDEX_FILE)
        finally:
            if old.exists() and not (folder / FILES_FOLDER).exists():
                old.rename(folder / FILES_FOLDER)
            lock.release()
            shutil.rmtree(draft, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()


@contextmanager
def _explaining_errors(folder: Path) -> Iterator[None]:
    """Turn an ``OSError`` into an error that names the folder."""
    try:
        yield
    except OSError as error:
        raise FabricmapError(f"cannot write the publication: {error.strerror or error}", file=folder) from error
