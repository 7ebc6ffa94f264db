"""The folder of a publication. Only its page and one subfolder are Fabricmap's; a .git or a PDF beside them stays."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...store.errors import FabricmapError

PAGE, FILES, MARK = "index.html", "fabricmap", "publication.json"
_DRAFT = ".fabricmap-draft"


def check_folder(folder: Path) -> None:
    """It must be new, empty, or an earlier publication, whole or interrupted."""
    with _explained(folder):
        if folder.exists() and not folder.is_dir():
            raise FabricmapError("this is a file, not a folder", file=folder)
        is_ours = (folder / FILES / MARK).is_file() or (folder / _DRAFT).is_dir()
        if folder.exists() and not is_ours and any(folder.iterdir()):
            cause = "this folder has files, and is not an earlier publication"
            raise FabricmapError(cause, file=folder, cure="Choose a new or an empty one.")


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder for ``PAGE`` and ``FILES``, which take the place of the earlier ones if the block ends well."""
    check_folder(folder)
    draft, is_new = folder / _DRAFT, not folder.exists()
    new, old = draft / "new", draft / "old"
    with _explained(folder):
        draft.mkdir(parents=True, exist_ok=True)
        lock = FileLock(draft / "lock", timeout=0)
        try:
            lock.acquire()
        except Timeout as error:
            raise FabricmapError("another publication is being written here", file=folder) from error
        try:
            for killed in (new, old):
                shutil.rmtree(killed, ignore_errors=True)
            (new / FILES).mkdir(parents=True)
            yield new
            if (folder / FILES).exists():
                (folder / FILES).rename(old)
            (new / FILES).rename(folder / FILES)
            (new / PAGE).replace(folder / PAGE)
        finally:
            if old.exists() and not (folder / FILES).exists():
                old.rename(folder / FILES)
            lock.release()
            shutil.rmtree(draft, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FabricmapError(f"cannot write the publication: {error.strerror or error}", file=folder) from error
