"""The methods of the data: where the network, its identifiers, its terms and the experiment came from."""

import json
import re
from typing import Any

import numpy as np

from ...store.downloads import catalogue
from ...store.network.contrasts import Contrast
from ...store.schema.annotations import KIND
from ...store.schema.attributes import attribute_origins, stored_attribute_name
from ...store.text.messages import counted
from ..core.experiment import contrast_values, hit_thresholds, hits
from .draft import NETWORK, STORE, WRITABLE, Draft, file_name, joined, quoted
from .python_source import Code, block, call

Row = dict[str, Any]
"""A row of the view ``downloads``."""

_UNSTATED = "not stated"
_SOURCES = {catalogue.GO.name: "go", catalogue.REACTOME.name: "reactome"}


def _credit(draft: Draft, rows: list[Row]) -> str:
    """Name the provider of some files, with their versions, the day of the download, the licence and the citation."""
    first = rows[0]
    versions = list(dict.fromkeys(" ".join(row["version"].split()) for row in rows if row["version"]))
    facts = [f"version{'s' * (len(versions) > 1)} {joined(versions)}"] if versions else []
    if first["provider"] == catalogue.GO.name and len(versions) == len(rows) == 2:
        facts = [f"ontology of {versions[0]}, annotations of {versions[1]}"]
    facts.append(f"downloaded {first['fetched']}")
    if first["licence"] not in (_UNSTATED, catalogue.REACTOME.licence):
        facts.append(" ".join(first["licence"].split()))
    works = [" ".join(work.split()) for work in first["citation"].rsplit("; ", 1)]
    provider = "the " * (first["provider"] == catalogue.GO.name) + first["provider"]
    return f"{provider} ({'; '.join(facts)}) {draft.cite(*works)}"


def write_network(draft: Draft) -> None:
    """Say where the network and its identifiers came from, and make it again if the store lacks it."""
    record, name = draft.record, quoted(draft.state.network)
    rows = [row for row in draft.downloads if row["content"] == "network"]
    size = f"{counted(record.nodes, 'node')} and {counted(record.edges, 'edge')}"
    is_combined = " + " in record.origin and not re.search(r"\.\w+$", record.origin)
    making = call(
        "sys.exit", "The store lacks the network, and this script cannot make it. Name a --store that has it."
    )
    if fetched := next((row for row in rows if row["address"] == record.origin), None):
        making = _write_fetched_network(draft, fetched, size)
    elif record.synthetic:
        draft.say(f"The network {name} ({size}) was synthetic, and held no measured data.")
    elif is_combined or re.fullmatch(r"a part of .*|a \w+", record.origin, re.DOTALL):
        how = "was made in Python"
        if is_combined:
            how = f"was combined from {joined(map(quoted, record.origin.split(' + ')))}"
        elif record.origin.startswith("a part of "):
            how = f"was extracted from {quoted(record.origin.removeprefix('a part of '))}"
        credits = f", with data from {joined(_credit(draft, [row]) for row in rows)}" if rows else ""
        draft.say(f"The network {name} ({size}) {how}{credits}.")
        draft.notes.append("Say how the network was made. The script needs a store that has it.")
    else:
        draft.say(f"The network ({size}) was read from the file {quoted(file_name(record.origin))}.")
        draft.notes.append(
            "Add the source, version and citation of the files that you loaded. The options that they were read with,"
            " and any tables of identifiers, are not recorded: add them to the script if it is to start from nothing."
        )
        making = call("compute.ingest", STORE, draft.file(record.origin), name=NETWORK)
    steps = [making]
    for row in draft.downloads:
        if row["content"] == "identifiers" and row["provider"] != catalogue.STRING.name:
            draft.say(f"Gene symbols and identifiers came from {_credit(draft, [row])}.")
            steps.append(call("compute.get", STORE, "ids", NETWORK, species=row["taxon"]))
    draft.do("The network.", block("if is_new", *steps), call("check_size", record.nodes, record.edges))


def _write_fetched_network(draft: Draft, row: Row, size: str) -> str:
    """Describe a network that ``get`` has fetched, and return the call that fetches it."""
    if row["provider"] != catalogue.STRING.name:
        uuid = row["address"].rpartition("/")[2]
        draft.say(f"The network {uuid} ({size}) was obtained from {_credit(draft, [row])}.")
        return call("compute.get", STORE, "ndex", uuid, name=NETWORK)
    options = json.loads(row["parameters"])
    kind = "physical interaction" if options["physical"] else "functional association"
    draft.say(
        f"The {row['species']} {kind} network was obtained from {_credit(draft, [row])}, keeping links with a combined"
        f" score of at least {options['min_weight']:g} out of 1,000 ({counted(draft.record.nodes, 'protein')},"
        f" {counted(draft.record.edges, 'link')})."
    )
    return call("compute.get", STORE, "string", species=row["taxon"], name=NETWORK, **options)


def write_annotations(draft: Draft) -> None:
    """Say where each source of terms came from, and add those that the store lacks."""
    for name, result in sorted(draft.record.results.get(KIND, {}).items()):
        rows, parameters = [row for row in draft.downloads if row["source"] == name], result.parameters
        facts = [f"{counted(result.quality['terms'], 'term')}"] if "terms" in result.quality else []
        if "annotated" in result.quality:
            facts = [f"{''.join(facts)} on {draft.count(result.quality['annotated'])}"]
        making = None
        if rows and rows[0]["provider"] == catalogue.STRING.name:
            origin = "STRING’s functional annotation, without its network-derived clusters"
        elif rows:
            origin = _credit(draft, rows)
            source = _SOURCES[rows[0]["provider"]]
            making = call("compute.get", WRITABLE, source, NETWORK, species=rows[0]["taxon"], name=name)
        elif file := parameters.get("file"):
            origin, ontology = f"the file {quoted(file_name(file))}", parameters.get("ontology")
            origin += f" with the ontology {quoted(file_name(ontology))}" if ontology else ""
            options = {key: value for key, value in parameters.items() if key != "file" and value != []}
            options |= {
                "ontology": ontology and draft.file(ontology),
                "ignore_case": options.get("ignore_case") or None,
            }
            making = call("compute.annotate", WRITABLE, NETWORK, draft.file(file), name=name, **options)
        else:
            origin = f"the source {quoted(name)}"
        if codes := parameters.get("evidence"):
            facts.append(f"with only the evidence codes {', '.join(codes)}")
        if codes := parameters.get("exclude_evidence"):
            facts.append(f"without the evidence codes {', '.join(codes)}")
        if result.method == "gaf" and not (parameters.get("evidence") or parameters.get("exclude_evidence")):
            facts.append("with all evidence codes")
        if result.quality.get("inherited"):
            facts.append("propagated to ancestor terms")
        draft.say(f"Annotations were taken from {origin}{'; they comprised ' * bool(facts)}{', '.join(facts)}.")
        if making:
            draft.do("Annotations.", block(f"if not {call('has', 'source', name)}", making))


def effect_title(contrast: Contrast) -> str:
    """Return what a contrast's effects are called in a sentence."""
    is_log2 = re.search(r"log\W?2|l2fc", contrast.effect, re.IGNORECASE) or contrast.tool in ("edgeR", "limma")
    return "log2 fold change" if is_log2 else quoted(contrast.effect)


def write_experiment(draft: Draft) -> None:
    """Describe the table of results and its hits, and attach it if the store lacks its values."""
    if (contrast := draft.contrast) is None:
        return
    session, network = draft.session, draft.snapshot.network
    values, origins = contrast_values(session, contrast), attribute_origins(network)
    effect, with_effect = effect_title(contrast), int(np.count_nonzero(~np.isnan(values.effect)))
    p_title = "adjusted p-value" if contrast.adjusted else "p-value"
    form = f" ({contrast.tool} format)" if contrast.tool else ""
    also = f", and {len(values.measured):,} of them also {'an' if contrast.adjusted else 'a'} {p_title}"
    title = "Experimental results" if contrast.name == contrast.effect else f"The results {quoted(contrast.name)}"
    value = f"value for {effect}" if effect.startswith("“") else effect
    draft.say(
        f"{title}{form} were mapped onto the network by gene identifier, averaging any rows that matched the same"
        f" node. Of the network’s {draft.count(draft.record.nodes)}, {with_effect:,} had a"
        f" {value}{also * (len(values.measured) < with_effect)}.",
        "The table appeared to list only significant genes, so it did not define which genes had been measured."
        * values.is_filtered,
    )
    max_p, min_effect = hit_thresholds(session)
    rule = f"{p_title} < {max_p:g} and " * bool(contrast.significance) + f"|{effect}| > {min_effect:g}"
    up, down = (len(hits(session, which)) for which in ("up", "down"))
    draft.say(f"Hits were defined by {rule} ({draft.count(up + down)}: {up:,} up, {down:,} down).")
    draft.notes.append("Add how your table of results was made, and cite the program that made it.")

    if not (origin := origins[contrast.effect]):
        draft.notes.append("The name of that table is not recorded, so the script needs a store that has its values.")
        return
    # A table's columns get its name when a later table has the same headings, so that one is needed too.
    tables = dict.fromkeys(filter(None, [origin, origins.get(contrast.effect.removesuffix(f"_{origin}"))]))

    sizes = np.abs(values.effect[np.isfinite(values.effect)])
    stored = stored_attribute_name(network, "node", contrast.effect)
    check = call("has_values", stored, count=len(sizes), total=float(f"{sizes.sum():.10g}"))
    attaching = [call("compute.attach", WRITABLE, NETWORK, draft.file(table)) for table in tables]
    warning = call("print", "The table's values differ from those in the page.", file=Code("sys.stderr"))
    draft.do("The experiment.", block(f"if not {check}", *attaching, block(f"if not {check}", warning)))
