"""The job that reads uploaded files. A preview is the same work, without the commit at its end."""

import dataclasses
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa

from ... import compute
from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.staging import staged
from ...store.readers import graphs
from ...store.reports import Guess, Report
from ...store.runtime.progress import Progress, step_progress
from ...store.schema.attributes import attribute_types
from ...store.store import Store
from ...store.text.interfaces import speaking_to
from ...store.text.messages import counted
from .preview import FilePreview, chosen_values
from .reader_options import KINDS, form_interface, format_title, reader_arguments
from .sniff import guess_kinds, quick_look

_EXAMPLES = 3
_SPLITTING = ("member", "sheet", "encoding", "delimiter", "skip", "header")
"""The options that decide which columns and rows a table has."""


def read_files(
    store: Store,
    network: str,
    *,
    forms: list[tuple[str, dict[str, str]]],
    keep: bool,
    replace: bool,
    progress: Progress,
    **uploads: str,
) -> Iterator[list[dict[str, Any]]]:
    """Read the uploads, and yield the previews of all of them, as dictionaries, each time that more is known.

    ``network`` is the network that the files add to, or the name of the new one if one of them is a network. ``forms``
    has each upload's kind (empty if it is to be guessed) and the values of its form. Nothing is stored unless ``keep``
    is true and every file can be read.
    """
    paths = [_move_to_working_folder(path) for path in uploads.values()]
    has_network = any(stored.name == network for stored in store.networks())
    kinds = guess_kinds(paths, [kind for kind, _ in forms], Network.open(store, network) if has_network else None)
    arguments = [reader_arguments(kind, form_values) for kind, (_, form_values) in zip(kinds, forms, strict=True)]
    previews = list(map(quick_look, paths, kinds, arguments))
    _check_together(previews, has_network)
    yield list(map(asdict, previews))
    if any(preview.error for preview in previews):
        return

    ontology = paths[kinds.index("ontology")] if "ontology" in kinds else None
    order = sorted(range(len(paths)), key=lambda index: list(KINDS).index(kinds[index]))
    sizes = [Path(path).stat().st_size + 1 for path in paths]
    if ontology:  # It is read with the annotations.
        sizes[kinds.index("annotations")] += sizes[kinds.index("ontology")]
        sizes[kinds.index("ontology")] = 0
    with staged(store, network, new="network" in kinds) as stage:
        bytes_read, postponed = 0, set()
        while order:
            index = order.pop(0)
            preview = previews[index]
            file_progress = step_progress(progress, bytes_read / sum(sizes), (bytes_read + sizes[index]) / sum(sizes))
            file_progress(f"Reading {Path(paths[index]).name}", 0.0)
            try:
                with speaking_to(form_interface(preview.kind)):
                    _read(stage.store, network, paths[index], preview, arguments[index], ontology, file_progress)
            except FabricmapError as error:
                # A table may match only by the labels or aliases that another one brings.
                other_tables = [other for other in order if kinds[other] == "table"]
                if preview.kind == "table" and other_tables and index not in postponed:
                    postponed.add(index)
                    order.insert(len(other_tables), index)
                    continue
                preview.error = str(error)
            yield list(map(asdict, previews))
            if preview.error:
                if keep:
                    raise FabricmapError(preview.error)
                return
            bytes_read += sizes[index]
        if keep:
            stage.adopt(replace=replace)


def _move_to_working_folder(path: str) -> str:
    """Move a file into the working folder, so that messages and the network's stored origin have its bare name."""
    bare = Path(Path(path).name)
    return path if bare.exists() else str(Path(path).rename(bare))


def _check_together(previews: list[FilePreview], has_network: bool) -> None:
    """Set the error of each file that cannot be imported together with the others."""
    kinds = [preview.kind for preview in previews]
    for index, preview in enumerate(previews):
        if preview.kind in ("network", "ontology") and preview.kind in kinds[:index]:
            preview.error = f"One {preview.kind} can be imported at a time. Take one out, or read it as something else."
        elif preview.kind == "ontology" and "annotations" not in kinds:
            preview.error = "An ontology only describes terms. Add the file that says which genes have them."
        elif "network" not in kinds and not has_network:
            preview.error = "This adds to a network, and you have none yet. Add the network's file too."


def _read(
    store: Store,
    network: str,
    path: str,
    preview: FilePreview,
    arguments: dict[str, Any],
    ontology: str | None,
    progress: Progress,
) -> None:
    """Read one file into the store, and fill in its preview's summary, notes, guesses and warnings."""
    if preview.kind == "ontology":
        preview.summary = "It gives the terms their names and ancestors."
        return
    if preview.kind == "network":
        report = compute.ingest(store, path, name=network, progress=progress, **arguments)
        left_out = {
            "Repeated rows merged": report.duplicates,
            "Rows with an empty end left out": report.skipped,
            "Rows below the minimum weight left out": report.too_weak,
        }
        preview.summary = (
            f"{counted(report.nodes, 'node')} and {counted(report.edges, 'link')} ({format_title(report.format)})."
        )
        notes = [*_examples(store, network), *(f"{what}: {count:,}." for what, count in left_out.items() if count)]
        if any(report.format == candidate.name for candidate in graphs.FORMATS):
            preview.attributes = _attributes_by_role(Network.open(store, network))
    elif preview.kind == "table":
        report = compute.attach(store, network, path, **arguments)
        added = ", ".join(report.attributes[:8] + ["…"] * (len(report.attributes) > 8)) or "Names"
        preview.summary = f"{added} for {counted(report.matched, 'node' if report.to == 'nodes' else 'link')}."
        notes = _details(report)
        if not preview.columns and report.to == "nodes":
            preview.attributes = dict.fromkeys(("label", "aliases"), report.attributes)
    else:
        report = compute.annotate(store, network, path, ontology=ontology, progress=progress, **arguments)
        reached = f"{report.annotated:,} of {counted(report.nodes, 'node')}"
        preview.summary = f"{counted(report.terms, 'term')} for {reached} ({format_title(report.format)})."
        notes = _details(report)[1:]
    guessed = chosen_values([*report.warnings, *report.guesses])
    if format := getattr(report, "format", ""):
        guessed["format"] = format
    # The network's names can show a reader what the file alone does not, such as that the first row is data.
    if revised := {key: guessed[key] for key in _SPLITTING if guessed.get(key) not in (None, preview.guessed.get(key))}:
        again = quick_look(path, preview.kind, arguments | revised)
        preview.columns, preview.rows = again.columns, again.rows
    preview.guessed |= guessed
    preview.reasons = [guess for guess in report.guesses if isinstance(guess, Guess) and guess.chosen]
    preview.notes = [*notes, *(guess for guess in report.guesses if guess not in preview.reasons)]
    preview.warnings = list(dict.fromkeys(report.warnings))


def _details(report: Report) -> list[str]:
    """Return the lines of a report's summary below the first, such as how many nodes each rule matched."""
    return [line.strip() for line in dataclasses.replace(report, guesses=[], warnings=[]).lines()[1:]]


def _attributes_by_role(network: Network) -> dict[str, list[str]]:
    """Return the attributes of a graph file that are of the right type for each role."""
    of_nodes, of_edges = attribute_types(network, "node"), attribute_types(network, "edge")
    names = [name for name, kind in of_nodes.items() if kind in (pa.string(), pa.int64())]
    return {
        "name": names,
        "label": names,
        "relation": [name for name, kind in of_edges.items() if kind in (pa.string(), pa.int64())],
        "weight": [name for name, kind in of_edges.items() if kind in (pa.float64(), pa.int64())],
        "directed": [name for name, kind in of_edges.items() if kind == pa.bool_()],
    }


def _examples(store: Store, network: str) -> list[str]:
    """Return a note that shows a few of the network's links, by which the user can check the guessed columns."""
    snapshot = NetworkSnapshot(Network.open(store, network))
    count = snapshot.graph.edge_count
    edges = sorted({count * number // _EXAMPLES for number in range(_EXAMPLES)}) if count else []
    return [f"Links such as {'; '.join(snapshot.edge_label(edge)[:80] for edge in edges)}."] if edges else []
