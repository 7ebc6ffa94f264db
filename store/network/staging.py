"""Making several changes to one network in a single commit, by preparing them in a temporary store."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import superseded
from ..runtime.temp_dirs import TempDir
from ..storage.change_report import announcing_to, current_listener
from ..storage.commits import commit
from ..storage.manifest import NetworkRecord, read_manifest
from ..store import Store
from .network import check_new_network


class StagingStore:
    """A temporary store in which changes to one network are prepared, before ``adopt`` commits them to the real one."""

    def __init__(self, real: Store, network: str, folder: Path, *, new: bool) -> None:
        self.store = Store(folder)
        """The store in which to make the changes. Unless the network is new, it starts with a copy of it."""
        self._real, self._network = real, network
        self._listener = current_listener()
        self._before = None if new else read_manifest(real.path).network(network)
        if self._before is not None:
            with commit(folder) as change:
                for _, file in self._before.files():
                    with suppress(FileNotFoundError):  # It matters only to a change that reads this file.
                        link_or_copy(real.path / file.path, folder / file.path)
                change.manifest.networks[network] = self._before

    def adopt(self, *, replace: bool = False) -> None:
        """Commit what was added or replaced to the real store. Results that others have stored meanwhile are kept."""
        after = read_manifest(self.store.path).network(self._network)
        old_files = {file for _, file in self._before.files()} if self._before else set()

        def copy_new_files() -> None:
            for _, file in after.files():
                if file not in old_files:
                    link_or_copy(self.store.path / file.path, self._real.path / file.path)
                    with (self._real.path / file.path).open("r+b") as copy:
                        os.fsync(copy.fileno())

        with announcing_to(self._listener), commit(self._real.path) as change:
            networks = change.manifest.networks
            if self._before is None:
                check_new_network(self._real.path, self._network, replace)
                networks[self._network] = after
            else:
                self._merge(self._before, after, networks.get(self._network))
            change.with_room(copy_new_files)

    def _merge(self, before: NetworkRecord, after: NetworkRecord, current: NetworkRecord | None) -> None:
        if current is None or (current.version, current.tables) != (before.version, before.tables):
            raise superseded(self._network)
        current.apply(before, after)


@contextmanager
def staged(store: Store, network: str, *, new: bool) -> Iterator[StagingStore]:
    """Provide a ``StagingStore`` for a network. ``store`` is left as it is, unless ``adopt`` is called."""
    with TempDir() as folder:
        stage = StagingStore(store, network, folder, new=new)
        with announcing_to(lambda report: None):  # Nothing is lost until the real store changes.
            yield stage


def link_or_copy(source: Path, target: Path) -> None:
    """Make a hard link to a file, or copy it where that is not possible. The file must never change afterwards."""
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)
