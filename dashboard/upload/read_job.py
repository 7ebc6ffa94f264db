"""The job that reads uploaded files. A preview is the same work, without the commit at its end."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa

from ... import compute
from ...compute.jobs.ingest_once import have_same_content
from ...store.arrays import pc
from ...store.errors import FabricmapError
from ...store.network.match_table import OUTCOMES
from ...store.network.network import Network
from ...store.network.node_lookup import NodeLookup
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.staging import staged
from ...store.readers import graphs
from ...store.reports import AttachmentReport, Guess, Report
from ...store.runtime.progress import Progress, step_progress
from ...store.runtime.temp_dirs import TempDir
from ...store.schema.attributes import attribute_types
from ...store.store import Store
from ...store.text.interfaces import speaking_to
from ...store.text.messages import counted, examples
from .destination import LEAST_SHARE, DroppedGenes, propose_network
from .preview import FilePreview, chosen_values
from .reader_options import GENE_KINDS, KINDS, form_interface, format_title, reader_arguments
from .sniff import guess_kinds, quick_look

_EXAMPLES = 3
_SPLITTING = ("member", "sheet", "encoding", "delimiter", "skip", "header")
"""The options that decide which columns and rows a table has."""
_FETCHED, _ATTACHED = 0.6, 0.65
"""The shares of a job that fetches a network which are done before the files are read, and before the map is drawn."""


@dataclasses.dataclass
class _File:
    """An upload, with the arguments for its reader and what is known of it so far."""

    path: str
    preview: FilePreview
    arguments: dict[str, Any]
    report: AttachmentReport | None = None
    """How the rows of a table or a list matched."""


def read_files(
    store: Store,
    network: str,
    *,
    forms: list[tuple[str, dict[str, str]]],
    keep: bool,
    replace: bool,
    progress: Progress,
    species: str | None = None,
    propose: bool = False,
    **uploads: str,
) -> Iterator[list[dict[str, Any]]]:
    """Read the uploads, and yield the previews of all of them, as dictionaries, each time that more is known.

    ``network`` is the network that the files add to, or the name of the new one if one of them is a network. ``forms``
    has each upload's kind (empty if it is to be guessed) and the values of its form. Nothing is stored unless ``keep``
    is true and every file can be read.

    With ``species``, tables and lists that come without a network get that species' from STRING, and its map of
    regions. A preview fetches nothing. With ``propose``, it goes on with the network that suits their genes best.
    """
    paths = [_move_to_working_folder(path) for path in uploads.values()]
    shown = network if any(stored.name == network for stored in store.networks()) else ""
    kinds = guess_kinds(paths, [kind for kind, _ in forms], Network.open(store, network) if shown else None)
    arguments = [reader_arguments(kind, form_values) for kind, (_, form_values) in zip(kinds, forms, strict=True)]
    previews = list(map(quick_look, paths, kinds, arguments, strict=True))
    files = list(map(_File, paths, previews, arguments, strict=True))
    fetches = False
    if "network" not in kinds and (genes := _look_at_genes(files)):
        if propose:
            telling = next((one for one in genes.values() if one.species), next(iter(genes.values())))
            network = propose_network(store, shown, telling)
        fetches = species is not None or not (network if propose else shown)
        for index, one in genes.items():
            previews[index].proposal = "" if fetches else network
            if fetches:
                previews[index].error = one.problem
                previews[index].summary = "" if keep or one.problem else one.summary
    _check_together(previews, has_network=bool(shown) or not set(kinds).isdisjoint(GENE_KINDS))
    yield list(map(asdict, previews))
    if any(preview.error for preview in previews) or (fetches and not keep):
        return

    with staged(store, network, new=fetches or "network" in kinds) as stage:
        if fetches:
            compute.get(stage.store, "string", species=species, name=network, progress=_step(progress, 0, _FETCHED))
        reading = _step(progress, _FETCHED, _ATTACHED) if fetches else progress
        for file in _read_in_order(stage.store, network, files, reading):
            if fetches and not file.preview.error:
                _check_species(stage.store, network, file)
            if file.preview.kind == "network" and not keep and not file.preview.error:
                file.preview.warnings += _duplicate_warnings(store, Network.open(stage.store, network))
            yield list(map(asdict, previews))
            if file.preview.error:
                if keep:
                    raise FabricmapError(file.preview.error)
                return
        if not keep:
            return
        if fetches:
            mapping = _step(progress, _ATTACHED, 1)
            compute.layout(stage.store, network, "regions", progress=lambda _, done: mapping("Drawing the map", done))
        for file in files:
            _report_matches(Network.open(stage.store, network), file, is_fetched=fetches)
        yield list(map(asdict, previews))
        if fetches or set(kinds) != {"list"}:
            stage.adopt(replace=replace)


def _step(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress of a part of the job, whose own end is not told as that of the whole."""
    step = step_progress(progress, start, end)
    return lambda stage, done: None if stage == "Done" else step(stage, done)


def _look_at_genes(files: list[_File]) -> dict[int, DroppedGenes]:
    """Return the genes of each table and list by its position, and put their species or an error into its preview."""
    found = {}
    for index, file in enumerate(files):
        if (preview := file.preview).kind in GENE_KINDS:
            try:
                with speaking_to(form_interface(preview.kind)):
                    found[index] = DroppedGenes(file.path, preview.kind, file.arguments)
            except FabricmapError as error:
                preview.error = str(error)
                continue
            if guess := found[index].species:
                preview.species, preview.evidence, preview.is_sure = guess.species.name, guess.evidence, guess.is_sure
    return found


def _read_in_order(store: Store, network: str, files: list[_File], progress: Progress) -> Iterator[_File]:
    """Read each file after those that it needs, and yield it once its preview has a summary or an error."""
    kinds = [file.preview.kind for file in files]
    ontology = files[kinds.index("ontology")].path if "ontology" in kinds else None
    order = sorted(range(len(files)), key=lambda index: list(KINDS).index(kinds[index]))
    sizes = [Path(file.path).stat().st_size + 1 for file in files]
    if ontology:  # It is read with the annotations.
        sizes[kinds.index("annotations")] += sizes[kinds.index("ontology")]
        sizes[kinds.index("ontology")] = 0
    bytes_read, postponed = 0, set()
    while order:
        file = files[index := order.pop(0)]
        file_progress = step_progress(progress, bytes_read / sum(sizes), (bytes_read + sizes[index]) / sum(sizes))
        file_progress(f"Reading {Path(file.path).name}", 0.0)
        try:
            with speaking_to(form_interface(kinds[index])):
                _read(store, network, file, ontology, file_progress)
        except FabricmapError as error:
            # A table may match only by the labels or aliases that another one brings.
            other_tables = [other for other in order if kinds[other] == "table"]
            if kinds[index] == "table" and other_tables and index not in postponed:
                postponed.add(index)
                order.insert(len(other_tables), index)
                continue
            file.preview.error = str(error)
        yield file
        bytes_read += sizes[index]


def _check_species(store: Store, network: str, file: _File) -> None:
    """Set a file's error if a network that was fetched for it has so few of its genes that the species is wrong."""
    if file.report and (matches := file.report.matches) is not None:
        rows, stored = pc.count_distinct(matches["identifier"]).as_py(), Network.open(store, network)
        if file.report.matched < LEAST_SHARE * min(rows, stored.record.nodes) and not file.preview.is_sure:
            cause = f"only {file.report.matched:,} of its {counted(rows, 'name')} are genes of this network"
            cure = "Choose the species that they are from under “Show them on”."
            file.preview.summary, file.preview.error = "", str(FabricmapError(cause, file=file.path, cure=cure))


def _duplicate_warnings(store: Store, new: Network) -> list[str]:
    """Say so if the store has a network with the very same nodes and links."""
    size = new.record.nodes, new.record.edges
    alike = [Network.open(store, info.name) for info in store.networks() if (info.nodes, info.edges) == size]
    same = [network.name for network in alike if have_same_content(network, new)]
    return [f"This is a duplicate: {examples(same, 3)} has the same nodes and links."] if same else []


def _report_matches(network: Network, file: _File, *, is_fetched: bool) -> None:
    """Put into a file's preview what the page needs after the import."""
    if (report := file.report) is None or report.matches is None:
        return
    preview, types = file.preview, attribute_types(network, "node")
    if report.to == "nodes":
        # Whole numbers beside other columns are more likely identifiers or positions.
        are_counts = all(types.get(name) == pa.int64() for name in report.attributes)
        preview.measures = [name for name in report.attributes if are_counts or types.get(name) == pa.float64()]
    if preview.kind == "list" or (is_fetched and not preview.measures):
        preview.listed = report.matches["identifier"].unique().to_pylist()
    counts = Counter(report.matches["outcome"].to_pylist())
    preview.outcomes = {outcome: counts[outcome] for outcome in OUTCOMES if counts[outcome]}
    with TempDir() as folder:
        report.save_matches(path := folder / "matches.csv")
        preview.matches = path.read_bytes().decode()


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


def _read(store: Store, network: str, file: _File, ontology: str | None, progress: Progress) -> None:
    """Read one file into the store, and fill in its preview's summary, notes, guesses and warnings."""
    path, preview, arguments = file.path, file.preview, file.arguments
    if preview.kind == "list":
        lookup = NodeLookup.of(Network.open(store, network))
        found = lookup.require(path)
        file.report = AttachmentReport(matched=len(found.nodes), matches=lookup.matches(found))
        preview.summary = f"A list of {counted(len(found.nodes), 'node')}."
        preview.notes = [
            remark for remark in found.warnings if found.resolution and remark == found.resolution.summary()
        ]
        preview.warnings = [remark for remark in found.warnings if remark not in preview.notes]
        return
    if preview.kind == "ontology":
        preview.summary = "It gives the terms their names and ancestors."
        return
    if preview.kind == "network":
        report = compute.ingest(store, path, name=network, progress=progress, **arguments)
        left_out = {
            "Repeated rows to merge": report.duplicates,
            "Rows with an empty end to leave out": report.skipped,
            "Rows below the minimum weight to leave out": report.too_weak,
        }
        preview.summary = (
            f"{counted(report.nodes, 'node')} and {counted(report.edges, 'link')} ({format_title(report.format)})."
        )
        notes = [*_examples(store, network), *(f"{what}: {count:,}." for what, count in left_out.items() if count)]
        if any(report.format == candidate.name for candidate in graphs.FORMATS):
            preview.attributes = _attributes_by_role(Network.open(store, network))
    elif preview.kind == "table":
        report = file.report = compute.attach(store, network, path, **arguments)
        added = ", ".join(report.attributes[:8] + ["…"] * (len(report.attributes) > 8)) or "Names"
        preview.summary = f"{added} for {counted(report.matched, 'node' if report.to == 'nodes' else 'link')}."
        notes = _details(report)
        if not preview.columns and report.to == "nodes":
            preview.attributes = dict.fromkeys(("label", "aliases"), report.attributes)
    else:
        report = compute.annotate(store, network, path, ontology=ontology, progress=progress, **arguments)
        reached = f"{report.annotated:,} of {counted(report.nodes, 'node')}"
        preview.summary = f"{counted(report.terms, 'term')} for {reached} ({format_title(report.format)})."
        notes = _details(dataclasses.replace(report, stale=[]))[1:]
        if report.stale:
            report.warnings.append(f"These will be stale, and worth computing again: {examples(report.stale, 6)}.")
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
