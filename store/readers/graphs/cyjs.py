"""Reading Cytoscape.js JSON: Cytoscape's .cyjs export, and the forms that the JavaScript library takes."""

import re
from collections.abc import Iterator
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import SCALE, GraphAccumulator, IdentifierKind
from .xml_json import JsonDocument, json_start

_JSON = re.compile(r'(?:\[\s*+)?\{\s*+"[^"\n]*+"\s*+:')


def recognise(source: Source) -> bool:
    """Accept any JSON, so that the reader can say what is wrong with a file that is not Cytoscape.js."""
    start = json_start(source)
    return bool(_JSON.match(start)) or (
        source.suffix in (".cyjs", ".cx", ".cx2", ".json") and start.startswith(("[", "{"))
    )


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    document = JsonDocument(source, report)
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.EITHER)
    top = document.root if isinstance(document.root, dict) else {}
    if isinstance(top.get("data"), dict):
        graph.set_export_scale(top["data"].get(SCALE))
    for group, element in _elements(document, top.get("elements", document.root)):
        if "data" not in element:
            cure = "The JSON formats that can be read are node-link, Cytoscape.js, CX and CX2."
            raise graph.error('this is not Cytoscape.js JSON: an element has no "data"', cure=cure)
        data = document.object(element["data"], "an element's data")
        key = data.pop("id", None)
        if group == "edges" or (group != "nodes" and "source" in data and "target" in data):
            graph.add_edge(data.pop("source", None), data.pop("target", None), top.get("directed") is True, data)
        else:
            parent = data.pop("parent") if "parent" in data and "SUID" not in data else None
            row = graph.add_node(key, data, parent=parent)
            position = document.object(element.get("position"), "a position")
            graph.set_position(row, position.get("x"), position.get("y"))
    return graph.batches()


def _elements(document: JsonDocument, elements: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield each element after its group (``nodes``, ``edges`` or None), from a list or an object of two lists."""
    if isinstance(elements, dict) and elements.keys() & {"nodes", "edges"}:
        for group in ("nodes", "edges"):
            yield from ((group, element) for element in document.objects(elements.get(group), f"the {group}"))
    elif isinstance(elements, dict):
        yield None, {}
    else:
        yield from ((element.get("group"), element) for element in document.objects(elements, "the elements"))


FORMAT = NetworkFormat("cyjs", recognise, read)
