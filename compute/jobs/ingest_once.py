"""Ingesting a file that the user wants to look at, unless the store has its network already."""

import hashlib
import itertools
from contextlib import suppress
from pathlib import Path

from ...store.network.network import Network
from ...store.readers.streams.source import STANDARD_INPUT
from ...store.reports import IngestReport
from ...store.runtime.progress import Progress, silent
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.garbage_collection import DERIVED
from ...store.store import Store
from .ingest import default_name, ingest


def ingest_once(store: Store, file: str, progress: Progress = silent) -> tuple[str, IngestReport | None]:
    """Ingest a file unless it is stored already. Return its network's name, and the report if it is new.

    Nothing is replaced, because a stored network may carry annotations and layouts. A file that differs from the
    network of its name becomes NAME-2, NAME-3, and so on.
    """
    stem, stored = default_name(file), {info.name for info in store.networks()}
    names = itertools.chain([stem], (f"{stem[:190]}-{number}" for number in itertools.count(2)))
    taken = []
    while (name := next(names)) in stored:
        taken.append(Network.open(store, name))

    checksum = _checksum(file)
    if checksum and (seen := next((network for network in taken if _marker_file(network, checksum).exists()), None)):
        return seen.name, None
    # A pipe gives its content only once, so it cannot be ingested on trial first.
    is_stream = file == STANDARD_INPUT or _is_pipe(file)
    network, report = None if is_stream else _with_same_content(taken, file, progress), None
    if network is None:
        report = ingest(store, file, name=name, progress=progress)
        network = Network.open(store, name)
    if checksum and checksum == _checksum(file):
        with suppress(OSError):
            _marker_file(network, checksum).parent.mkdir(parents=True, exist_ok=True)
            _marker_file(network, checksum).touch()
    return network.name, report


def _is_pipe(file: str) -> bool:
    with suppress(OSError):  # A URL may be too long for a path.
        return Path(file).is_fifo()
    return False


def _checksum(file: str) -> str | None:
    """Return a hash of a file's name and content, or None for a source that cannot be read twice.

    The name counts because it can decide how the bytes are read.
    """
    path = Path(file)
    with suppress(OSError):
        if file != STANDARD_INPUT and path.is_file():
            with path.open("rb") as content:
                return hashlib.file_digest(content, lambda: hashlib.sha256(ascii(path.name).encode())).hexdigest()
    return None


def _marker_file(network: Network, checksum: str) -> Path:
    """Return the path of an empty file whose presence says that the file with this checksum gives this network."""
    return network.folder / DERIVED / network.record.version / f"from-{checksum}"


def _with_same_content(networks: list[Network], file: str, progress: Progress) -> Network | None:
    """Ingest the file into a temporary store, and return the one of ``networks`` that equals it, if any."""
    if not networks:
        return None
    with TempDir() as folder:
        ingest(trial := Store(folder), file, name="trial", progress=progress)
        tried = Network.open(trial, "trial")
        return next((network for network in networks if have_same_content(network, tried)), None)


def have_same_content(one: Network, other: Network) -> bool:
    """Return whether two networks have the same nodes and edges."""
    return _content(one) == _content(other)


def _content(network: Network) -> tuple[object, ...]:
    """Return what two networks are compared by. Labels and attributes are left out, as they may be added later."""
    graph = network.graph()
    arrays = graph.source, graph.target, graph.relation, graph.directed, graph.weight
    return graph.names, graph.relations, *(array.tobytes() for array in arrays)
