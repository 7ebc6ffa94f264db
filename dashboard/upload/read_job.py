"""The job that reads uploaded files. A preview is the same work, without the commit at its end."""

import dataclasses
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ... import compute
from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.staging import staged
from ...store.runtime.progress import Progress, portion
from ...store.store import Store
from ...store.text.interfaces import speaking_to
from ...store.text.messages import counted
from .reader_options import KINDS, arguments_of, form_interface, format_title
from .sniff import beginning, guess_kinds

_EXAMPLES = 3


@dataclass
class FilePreview:
    """What one file turned out to hold."""

    kind: str = ""
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    summary: str = ""
    guesses: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


def read_files(
    store: Store,
    network: str,
    *,
    said: list[tuple[str, dict[str, str]]],
    keep: bool,
    replace: bool,
    progress: Progress,
    **uploads: str,
) -> Iterator[list[dict[str, Any]]]:
    """Yields the findings so far, as they grow. ``said`` has each upload's kind, if known, and its corrections.

    ``network`` is the one that the files add to, or the name of the new one if one of them is a network.
    """
    paths = [_brought_here(it) for it in uploads.values()]
    findings = [FilePreview(it) for it in guess_kinds(paths, [kind for kind, _ in said])]
    arguments = [arguments_of(it.kind, typed) for it, (_, typed) in zip(findings, said, strict=True)]
    for finding, path, given in zip(findings, paths, arguments, strict=True):
        vars(finding).update(beginning(path, finding.kind, given))
    kinds = [it.kind for it in findings]
    _check_together(findings, has_network=any(it.name == network for it in store.networks()))
    yield [asdict(it) for it in findings]
    if any(it.error for it in findings):
        return

    ontology = paths[kinds.index("ontology")] if "ontology" in kinds else None
    order = sorted(range(len(paths)), key=lambda at: list(KINDS).index(kinds[at]))
    sizes = [Path(it).stat().st_size + 1 for it in paths]
    if ontology:  # It is read with the annotations.
        sizes[kinds.index("annotations")] += sizes[kinds.index("ontology")]
        sizes[kinds.index("ontology")] = 0
    with staged(store, network, new="network" in kinds) as stage:
        begun = 0
        for at in order:
            finding, part = findings[at], portion(progress, begun / sum(sizes), (begun + sizes[at]) / sum(sizes))
            part(f"Reading {Path(paths[at]).name}", 0.0)
            try:
                with speaking_to(form_interface(finding.kind)):
                    _read(stage.store, network, paths[at], finding, arguments[at], ontology, part)
            except FabricmapError as error:
                finding.error = str(error)
            yield [asdict(it) for it in findings]
            if finding.error:
                if keep:
                    raise FabricmapError(finding.error)
                return
            begun += sizes[at]
        if keep:
            stage.adopt(replace=replace)


def _brought_here(path: str) -> str:
    """So that messages, and the store's record of its origin, have the file's bare name."""
    bare = Path(Path(path).name)
    return path if bare.exists() else str(Path(path).rename(bare))


def _check_together(findings: list[FilePreview], has_network: bool) -> None:
    kinds = [it.kind for it in findings]
    for at, finding in enumerate(findings):
        if finding.kind in ("network", "ontology") and finding.kind in kinds[:at]:
            finding.error = f"One {finding.kind} can be imported at a time. Take one out, or read it as something else."
        elif finding.kind == "ontology" and "annotations" not in kinds:
            finding.error = "An ontology only describes terms. Add the file that says which genes have them."
        elif "network" not in kinds and not has_network:
            finding.error = "This adds to a network, and you have none yet. Add the network's file too."


def _read(
    store: Store,
    network: str,
    path: str,
    finding: FilePreview,
    arguments: dict[str, Any],
    ontology: str | None,
    progress: Progress,
) -> None:
    if finding.kind == "ontology":
        finding.summary = "It gives the terms their names and ancestors."
        return
    if finding.kind == "network":
        report = compute.ingest(store, path, name=network, progress=progress, **arguments)
        left_out = {
            "Repeated rows merged": report.duplicates,
            "Rows with an empty end left out": report.skipped,
            "Rows below the minimum weight left out": report.too_weak,
        }
        finding.summary = (
            f"{counted(report.nodes, 'node')} and {counted(report.edges, 'link')} ({format_title(report.format)})."
        )
        notes = [*_examples(store, network), *(f"{what}: {count:,}." for what, count in left_out.items() if count)]
    elif finding.kind == "table":
        report = compute.attach(store, network, path, **arguments)
        added = ", ".join(report.attributes[:8] + ["…"] * (len(report.attributes) > 8)) or "Names"
        finding.summary = f"{added} for {counted(report.matched, 'node' if report.to == 'nodes' else 'link')}."
        notes = []
    else:
        report = compute.annotate(store, network, path, ontology=ontology, progress=progress, **arguments)
        reached = f"{report.annotated:,} of {counted(report.nodes, 'node')}"
        finding.summary = f"{counted(report.terms, 'term')} for {reached} ({format_title(report.format)})."
        notes = [it.strip() for it in dataclasses.replace(report, guesses=[], warnings=[]).lines()[2:]]
    finding.guesses = [*notes, *report.guesses]
    finding.warnings = list(dict.fromkeys(report.warnings))


def _examples(store: Store, network: str) -> list[str]:
    snapshot = NetworkSnapshot(Network.open(store, network))
    count = snapshot.graph.edge_count
    edges = sorted({count * it // _EXAMPLES for it in range(_EXAMPLES)}) if count else []
    return [f"Links such as {'; '.join(snapshot.edge_label(it)[:80] for it in edges)}."] if edges else []
