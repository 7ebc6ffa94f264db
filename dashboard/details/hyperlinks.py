"""Hyperlinks from a node or an edge to databases: built-in ones, chosen by the form of a name, and the visitor's."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from ...store.errors import FabricmapError
from ...store.graph import Graph

FIELDS = {"node": ("name", "label"), "link": ("source", "target", "source_label", "target_label", "relation")}

_FIELD = re.compile(r"\{(\w*)\}")
_WEB = re.compile(r"https?://[^\s/?#{}\\@]+([/?#]\S*)?", re.IGNORECASE)
_KNOWN = (
    ("SGD", r"Y[A-P][LR]\d{3}[WC](-[A-Z])?|S\d{9}", "https://www.yeastgenome.org/locus/{name}"),
    ("STRING", r"\d+\.[A-Za-z]\S+", "https://string-db.org/network/{name}"),
    ("Ensembl", r"ENS[A-Z]*[GTP]\d{11}", "https://www.ensembl.org/id/{name}"),
    ("NCBI Gene", r"(?s).+", "https://www.ncbi.nlm.nih.gov/gene/?term={label}"),
    ("UniProt", r"(?s).+", "https://www.uniprot.org/uniprotkb?query={label}"),
)
_SOURCES = {
    "sgd": "https://www.yeastgenome.org/locus/{key}",
    "uniprotkb": "https://www.uniprot.org/uniprotkb/{key}",
}
"""The databases that identifiers.org knows under another name, or that need no detour through it."""


def check_template(kind: str, url: str) -> None:
    """Raise an error unless a URL template is valid. Its host may hold no field, so no name can redirect a link."""
    if kind not in FIELDS or not _WEB.fullmatch(url):
        raise FabricmapError("a link must start with http:// or https:// and a host, and hold no spaces")
    used = _FIELD.findall(url)
    if not used or not set(used) <= set(FIELDS[kind]):
        raise FabricmapError(f"a link for a {kind} takes {', '.join('{' + name + '}' for name in FIELDS[kind])}")


def templates_of(preferences: dict[str, Any]) -> list[dict[str, str]]:
    """Return the visitor's URL templates. They come from the browser's storage, so invalid ones are left out."""
    valid = []
    for template in stored if isinstance(stored := preferences.get("links"), list) else []:
        try:
            check_template(template["kind"], template["url"])
            valid.append({"kind": template["kind"], "title": str(template["title"]), "url": template["url"]})
        except FabricmapError, KeyError, TypeError:
            continue
    return valid


def node_links(
    preferences: dict[str, Any], graph: Graph, node: int, attributes: Sequence[tuple[str, str]] = ()
) -> list[tuple[str, str]]:
    """Return the title and the URL of each hyperlink for a node.

    ``attributes`` may name the node's source database, as NaviCluster's node files do.
    """
    values = {"name": graph.names[node].as_py(), "label": graph.labels[node].as_py()}
    known = [(title, url) for title, form, url in _KNOWN if re.fullmatch(form, values["name"])]
    database, key = (dict(attributes).get(name) for name in ("source_db_name", "source_db_id"))
    if database and key:
        values |= {"database": database.lower(), "key": key}
        source = _SOURCES.get(database.lower(), "https://identifiers.org/{database}:{key}")
        known = [(database, source), *(link for link in known if link[0].lower() != database.lower())]
    return _filled([*_own(preferences, "node"), *known], values)


def edge_links(preferences: dict[str, Any], graph: Graph, edge: int) -> list[tuple[str, str]]:
    """Return the title and the URL of each of the visitor's hyperlinks for an edge."""
    values = {"relation": graph.relations[graph.relation[edge]]}
    for end, node in (("source", graph.source[edge]), ("target", graph.target[edge])):
        values |= {end: graph.names[node].as_py(), f"{end}_label": graph.labels[node].as_py()}
    return _filled(_own(preferences, "link"), values)


def _own(preferences: dict[str, Any], kind: str) -> list[tuple[str, str]]:
    return [(template["title"], template["url"]) for template in templates_of(preferences) if template["kind"] == kind]


def _filled(templates: list[tuple[str, str]], values: dict[str, str]) -> list[tuple[str, str]]:
    return [(title, _FIELD.sub(lambda field: quote(values[field[1]], safe=""), url)) for title, url in templates]
