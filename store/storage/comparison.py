"""Comparing two manifests, to say what a commit deletes and what it makes stale."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import pc
from ..schema.clusters import RENAMED
from ..text.messages import counted, examples, sizes
from .change_report import ChangeReport
from .manifest import Manifest, NetworkRecord, ResultRecord, TableFile, read_manifest

_KEYS = ("network", "node", "edge")
_WITH = ", with its "
_MOST_NAMES = 20
_KIND_TITLES = {"annotation": "annotation source"}


def compare(folder: Path, before: Manifest, after: Manifest, replaced: str = "earlier") -> ChangeReport:
    """Report what ``before`` has and ``after`` lacks, and the results that are stale only in ``after``.

    ``replaced`` is the word for a thing whose place another takes.
    """
    report = ChangeReport()
    for name, old in sorted(before.networks.items()):
        if (new := after.networks.get(name)) == old:
            continue
        report.deleted += lacking(folder, name, old, new, replaced)
        if new is not None and new.version == old.version:
            earlier = old.all_results()
            report.stale += [
                f"the {_KIND_TITLES.get(kind, kind)} {title} of {name}"
                for (kind, title), result in sorted(new.all_results().items())
                if result == earlier.get((kind, title)) and new.is_stale(result) and not old.is_stale(result)
            ]
    return report


def foresee(folder: Path, edit: Callable[[Manifest], object], replaced: str = "earlier") -> ChangeReport:
    """Report what a commit would delete and make stale if it edited the manifest so. Nothing is changed."""
    before = read_manifest(folder)
    edit(after := before.copy())
    return compare(folder, before, after, replaced)


def foresee_replacing(folder: Path, network: str, results: Collection[tuple[str, str]] | None = None) -> ChangeReport:
    """Report what storing these results, by kind and name, would delete and make stale. None is a whole new network."""

    def edit(manifest: Manifest) -> None:
        if (record := manifest.networks.get(network)) is None:
            return
        if results is None:
            manifest.networks[network] = replace(record, version="")
        for (kind, name), result in record.all_results().items():
            if (kind, name) in (results or ()):
                record.results[kind][name] = replace(result, version="")

    return foresee(folder, edit)


def headline(phrase: str) -> str:
    """Shorten a phrase of a report by leaving out what a network holds."""
    return phrase.partition(_WITH)[0]


def lacking(folder: Path, name: str, old: NetworkRecord, new: NetworkRecord | None, replaced: str) -> list[str]:
    """Return a phrase for each thing that a network has in ``old`` and lacks in ``new``."""
    replaced += " "
    if new is None or new.version != old.version:
        contents = "; ".join(_contents(folder, old))
        whole = f"the {replaced if new else ''}network {name} ({sizes(old.nodes, old.edges)})"
        return [f"{whole}{_WITH}{contents}" if contents else whole]
    phrases, results = [], new.all_results()
    for table, file in old.tables.items():
        if file != new.tables.get(table) and (values := _lost_values(folder, table, file, new.tables.get(table))):
            phrases.append(f"the {replaced if table in new.tables else ''}{values} of {name}")
    for (kind, title), result in sorted(old.all_results().items()):
        if (other := results.get((kind, title))) is None or other.version != result.version:
            phrases.append(f"the {replaced if other else ''}{_KIND_TITLES.get(kind, kind)} {title} of {name}")
            if lost := _lost_names(folder, result, other):
                phrases.append(f"{lost} in the {kind} {title} of {name}")
    return phrases


def _lost_names(folder: Path, old: ResultRecord, new: ResultRecord | None) -> str:
    """Name what users have called clusters in one result but not in another. The text is empty if nothing is lost."""

    def given(result: ResultRecord | None) -> Counter[str]:
        if result is None or RENAMED not in result.tables:
            return Counter()
        names, levels = (_column(folder, result.tables[RENAMED], column).to_pylist() for column in ("name", "level"))
        # A cluster that stays whole has a row at several levels, so a name counts as often as it does at one level.
        most = Counter[str]()
        for (text, _), count in Counter(zip(names, levels, strict=True)).items():
            most[text] = max(most[text], count)
        return most

    try:
        lost = sorted(given(old) - given(new))
    except OSError, pa.ArrowException:
        return "the given names"
    return f"the {_listed('given name', [f'“{text}”' for text in lost])}" if lost else ""


def _contents(folder: Path, record: NetworkRecord) -> Iterator[str]:
    """Yield a phrase for each kind of thing that a network has beside its nodes and edges."""
    for kind, results in sorted(record.results.items()):
        if results:
            yield _listed(_KIND_TITLES.get(kind, kind), sorted(results))
        for title, result in sorted(results.items()):
            if lost := _lost_names(folder, result, None):
                yield f"{lost.removeprefix('the ')} in {title}"
    for table, file in record.tables.items():
        if table != "edges" and (values := _lost_values(folder, table, file, None)):
            yield values


def _listed(thing: str, names: list[str]) -> str:
    more = f" ({len(names):,} in all)" if len(names) > _MOST_NAMES else ""
    return f"{thing}{'s' * (len(names) > 1)} {examples(names, _MOST_NAMES)}{more}"


def _lost_values(folder: Path, table: str, old: TableFile, new: TableFile | None) -> str:
    """Name what a table's old file holds and its new one lacks. The text is empty if values were only added."""
    try:
        if table == "nodes":
            names, labels = (_column(folder, old, column) for column in ("name", "label"))
            given = pc.not_equal(names, labels)
            if new is None:
                return "labels" if pc.any(given).as_py() else ""
            count = pc.sum(pc.and_(given, pc.not_equal(labels, _column(folder, new, "label")))).as_py()
            return f"label{'s' * (count > 1)} of {counted(count, 'node')}" if count else ""
        if table.endswith("_attributes"):
            lost = _lost_columns(folder, old, new)
            return _listed(table.replace("_", " ").removesuffix("s"), lost) if lost else ""
        if new and pq.read_metadata(folder / new.path).num_rows >= pq.read_metadata(folder / old.path).num_rows:
            return ""
    except OSError, pa.ArrowException:  # A damaged file cannot say what it held.
        return "labels" * bool(new) if table == "nodes" else table.replace("_", " ")
    return table.replace("_", " ")


def _lost_columns(folder: Path, old: TableFile, new: TableFile | None) -> list[str]:
    """Return the attributes whose values the new file has neither under their name, nor under a new and longer one."""
    before = [name for name in pq.read_schema(folder / old.path).names if name not in _KEYS]
    if new is None:
        return before
    after, lost = pq.read_schema(folder / new.path).names, []
    for name in before:
        heirs = [other for other in after if other == name or (other.startswith(name) and other not in before)]
        if not any(_keeps(_column(folder, old, name), _column(folder, new, heir)) for heir in heirs):
            lost.append(name)
    return lost


def _column(folder: Path, file: TableFile, name: str) -> pa.ChunkedArray:
    with pq.ParquetFile(folder / file.path) as parquet:
        column = parquet.read([name])[name]
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column


def are_equal(old: pa.ChunkedArray, new: pa.ChunkedArray) -> bool:
    """Return whether two columns have the same values in the same rows. NaN equals NaN."""
    return old.null_count == new.null_count and _keeps(old, new)


def _keeps(old: pa.ChunkedArray, new: pa.ChunkedArray) -> bool:
    return not _differs(old, new, old.is_valid())


def _differs(old: pa.ChunkedArray, new: pa.ChunkedArray, rows: pa.ChunkedArray) -> bool:
    """Return whether a column has changed in any of the chosen rows. NaN equals NaN."""
    if not len(old := old.filter(rows)):
        return False
    if new.type != old.type:
        return True
    other = new.filter(rows)
    if pa.types.is_list(old.type) and pc.list_value_length(old).equals(pc.list_value_length(other)):
        old, other = pc.list_flatten(old), pc.list_flatten(other)
    if pa.types.is_floating(old.type):
        return not np.array_equal(old.to_numpy(), other.to_numpy(), equal_nan=True)
    return not old.equals(other)
