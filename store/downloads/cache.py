"""The user's cache of downloaded files, which all stores share.

A file is fetched under its own lock into ``NAME.part``, checked, and renamed into place. ``NAME.json`` records what it
is, and a file without a record that fits it counts as absent. So a process may be killed at any point.
"""

import hashlib
import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from ..errors import FabricmapError, cause_of
from ..readers.streams.download import DownloadError, Transfer, download, is_url, public_part
from ..readers.streams.source import FetchedFile, open_source
from ..runtime.atomic_write import atomic_write
from ..runtime.permissions import check_change
from ..runtime.progress import Progress, silent, step_progress
from ..text.messages import size_text
from .catalogue import RemoteFile

RETRY_SECONDS = (0.5, 1.5, 4.0)
"""The pauses between tries that get no further. After the last, the download is given up."""
MAX_TRIES = 30
"""The limit on all tries, also those that do get further."""
BY_HAND = "by-hand"
"""The folder of the cache in which a user may put a file that they fetched themselves."""


@dataclass(frozen=True)
class CachedFile:
    """A checked copy of a provider's file, and what is known of it."""

    remote: RemoteFile
    file: FetchedFile
    version: str
    """The version in its address or its text, or else the date on which the server last changed it, or empty."""
    fetched: str
    """The date of the download, in UTC."""
    via: str
    """The mirror's address, ``by hand``, or empty for the provider itself."""
    size: int
    sha256: str
    is_new: bool
    """Whether it was not in the cache before."""


def cache_folder() -> Path:
    """Return the folder of the cache: ``$FABRICMAP_CACHE``, or one among the user's caches."""
    chosen = os.environ.get("FABRICMAP_CACHE") or user_cache_path("fabricmap", appauthor=False) / "downloads"
    return Path(chosen).expanduser().absolute()


def is_cached(remote: RemoteFile) -> bool:
    """Return whether the cache seems to have a file. Only ``fetch`` checks that it is whole."""
    path = _path_of(remote)
    return path.exists() and _beside(path, "json").exists()


def host_of(remote: RemoteFile) -> str:
    """Return the name of the server that would be asked for a file: the mirror's, if there is one."""
    return urlsplit(_url_of(remote)).hostname or ""


def _path_of(remote: RemoteFile) -> Path:
    return cache_folder() / remote.address.removeprefix("https://")


def fetch(remote: RemoteFile, *, refresh: bool = False, progress: Progress = silent) -> CachedFile:
    """Return the cache's copy of a file. It is downloaded only if there is no whole one, or if ``refresh`` is true."""
    check_change()
    folder = cache_folder()
    path, by_hand = _path_of(remote), folder / BY_HAND / remote.file_name
    try:
        for needed in (path.parent, by_hand.parent):
            needed.mkdir(parents=True, exist_ok=True)
        with _locked(path, remote, progress):
            record = None if refresh or by_hand.exists() else _record_of(path)
            is_new = record is None
            if record is None:
                record = _adopt(remote, by_hand, path) if by_hand.exists() else _download(remote, path, progress)
    except DownloadError as error:
        cure = f"Try again later, or download {remote.address} yourself, save it as {by_hand}, and repeat this."
        raise FabricmapError(cause_of(error), file=public_part(_url_of(remote)), cure=cure) from error
    except OSError as error:
        cure = "Make room, or set $FABRICMAP_CACHE to another folder."
        raise FabricmapError(
            f"cannot keep downloads here: {error.strerror or error}", file=folder, cure=cure
        ) from error
    known = (record[key] for key in ("version", "fetched", "via", "size", "sha256"))
    return CachedFile(remote, FetchedFile(path, remote.address), *known, is_new=is_new)


def fetch_all(remotes: dict[RemoteFile, float], *, refresh: bool, progress: Progress) -> list[CachedFile]:
    """Fetch several files, each given with its likely share of the bytes."""
    files, start, total = [], 0.0, sum(remotes.values())
    for remote, share in remotes.items():
        step = step_progress(progress, start / total, (start + share) / total)
        files.append(fetch(remote, refresh=refresh, progress=step))
        start += share
    return files


@contextmanager
def _locked(path: Path, remote: RemoteFile, progress: Progress) -> Iterator[None]:
    lock = FileLock(_beside(path, "lock"))
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0.5)
        except Timeout:
            progress(f"Waiting for another download of {remote.title}", 0.0)
    try:
        yield
    finally:
        lock.release()


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _record_of(path: Path) -> dict[str, Any] | None:
    """Return a cached file's record, or None if either is missing or they do not agree."""
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        record = json.loads(_beside(path, "json").read_bytes())
        if record["sha256"] == _sha256(path) and {"version", "fetched", "via", "size"} <= record.keys():
            return record
    return None


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(content, indent=1).encode())


def _mirror() -> str:
    mirror = os.environ.get("FABRICMAP_MIRROR", "").strip().rstrip("/")
    if mirror and not is_url(mirror):
        raise FabricmapError("$FABRICMAP_MIRROR is not an http(s) address", cure="Give it one, or unset it.")
    return mirror


def _url_of(remote: RemoteFile) -> str:
    return f"{mirror}/{remote.address.removeprefix('https://')}" if (mirror := _mirror()) else remote.address


def _download(remote: RemoteFile, path: Path, progress: Progress) -> dict[str, Any]:
    """Download a file into the cache, going on from where an earlier try or process stopped, and return its record."""
    mirror, url, part, note = _mirror(), _url_of(remote), _beside(path, "part"), _beside(path, "part.json")
    transfer = Transfer()
    with suppress(FileNotFoundError, ValueError, TypeError):
        transfer = Transfer(**json.loads(note.read_bytes()))
    noted, furthest, failures, tries = None, 0, 0, 0

    def show(received: int) -> None:
        nonlocal noted
        if vars(transfer) != noted:
            _write_json(note, noted := dict(vars(transfer)))
        amount = size_text(received) + (f" of {size_text(transfer.size)}" if transfer.size else "")
        progress(f"Fetching {remote.title}: {amount}", received / transfer.size if transfer.size else 0.0)

    progress(f"Fetching {remote.title}", 0.0)
    while True:
        tries += 1
        try:
            download(url, part, transfer, show)
            try:
                version = _check(remote, part, public_part(url))
            except FabricmapError as error:
                part.unlink()
                # Parts that were joined may be of two versions, so such a file gets another try from its start.
                raise DownloadError(cause_of(error), is_passing=transfer.is_resumed) from error
            note.unlink(missing_ok=True)
            return _keep(part, path, version or transfer.date, time.time(), mirror and public_part(mirror))
        except DownloadError as error:
            received = part.stat().st_size if part.exists() else 0
            failures, furthest = 1 if received > furthest else failures + 1, max(received, furthest)
            if not error.is_passing:
                raise
            if failures > len(RETRY_SECONDS) or tries == MAX_TRIES:
                raise DownloadError(f"{cause_of(error)} (tried {tries} times)") from error
            progress(f"Trying again for {remote.title}", received / transfer.size if transfer.size else 0.0)
            time.sleep(RETRY_SECONDS[failures - 1])


def _adopt(remote: RemoteFile, by_hand: Path, path: Path) -> dict[str, Any]:
    """Check a file that the user fetched, move it to its place in the cache, and return its record."""
    try:
        version = _check(remote, by_hand, str(by_hand))
    except FabricmapError as error:
        cure = f"Replace it by {remote.address}, or delete it."
        raise FabricmapError(cause_of(error), file=by_hand, cure=cure) from error
    return _keep(by_hand, path, version, by_hand.stat().st_mtime, "by hand")


def _check(remote: RemoteFile, path: Path, name: str) -> str:
    """Return a file's version. Raise an error if it is a web page, is not what was asked for, or does not unpack."""
    with open_source(FetchedFile(path, name)) as source:
        if not re.search(remote.content, source.head, re.MULTILINE):
            start = source.head[:60].partition("\n")[0]
            raise FabricmapError(
                f"this is not {remote.title}: it " + (f"starts with {start!r}" if start else "is empty")
            )
        with source.bytes() as stream:
            while stream.read(1 << 20):
                pass
        stated = remote.version_pattern and re.search(remote.version_pattern, source.head, re.MULTILINE)
        return stated[1] if stated else remote.version


def _keep(checked: Path, path: Path, version: str, fetched: float, via: str) -> dict[str, Any]:
    date = datetime.fromtimestamp(fetched, UTC).date().isoformat()
    record = {"version": version, "fetched": date, "via": via, "size": checked.stat().st_size}
    record["sha256"] = _sha256(checked)
    checked.replace(path)
    _write_json(_beside(path, "json"), record)
    return record
