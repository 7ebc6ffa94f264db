"""A stand-in for Cytoscape's CyREST, on a free loopback port. It has the operations that Fabricmap uses, no more.

Its refusals, omissions and rewritten titles are those in the source of CyREST and of Cytoscape's CX and JSON support.
"""

import itertools
import json
import math
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Drawn:
    """A network in the stand-in. Rows are by SUID."""

    title: str
    nodes: dict
    edges: dict
    positions: dict
    has_view: bool
    values: dict = field(default_factory=dict)
    is_fitted: bool = False
    """Whether the view was zoomed to show everything."""


class Refused(Exception):
    """An answer with an error's status and message."""


class Pairs(dict):
    """A JSON object that may repeat a key."""

    def __init__(self, pairs):
        super().__init__(pairs)
        self.pairs = pairs

    def items(self):
        return self.pairs


def _as_java_writes(value):
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value


def _cells(row):
    return {title: _as_java_writes(value) for title, value in row.items() if value is not None}


def _data(row, **structure):
    """A row in Cytoscape.js JSON, whose titles are made fit for JavaScript, even if two then are the same."""
    cells = [(re.sub(r"^[^a-zA-Z_]+|\W+", "_", title, flags=re.ASCII), value) for title, value in _cells(row).items()]
    return Pairs([*((title, str(suid)) for title, suid in structure.items()), *cells])


class Cytoscape:
    def __init__(self):
        self.url = ""
        self.networks = {}
        self.current = None
        self.version = "3.10.2"
        self.view_threshold = 200_000
        self.requests = []
        self.override = None
        """A status, headers and a body to answer everything with."""
        self._suids = itertools.count(100)

    def add(self, title, nodes, edges, positions=None):
        """``nodes`` are rows; an edge is two positions in that list and a row. Without positions there is no view."""
        suids = [next(self._suids) for _ in nodes]
        rows = {
            suid: {"SUID": suid, "shared name": row.get("name"), "selected": False, **row}
            for suid, row in zip(suids, nodes, strict=True)
        }
        links = {}
        for source, target, row in edges:
            suid, interaction = next(self._suids), row.get("interaction")
            name = interaction and f"{nodes[source].get('name')} ({interaction}) {nodes[target].get('name')}"
            filled = {"SUID": suid, "name": name, "shared name": name, "shared interaction": interaction}
            links[suid] = suids[source], suids[target], {**filled, "selected": False, **row}
        self.current = next(self._suids)
        self.networks[self.current] = Drawn(
            title, rows, links, dict(zip(suids, positions or [], strict=False)), bool(positions)
        )
        return self.networks[self.current]

    def answer(self, method, path, query, body):
        if (method, path) == ("POST", "/v1/networks") and query.get("format") == ["cx2"]:
            return self._create(query["title"][0], json.loads(body))
        if (method, path) == ("GET", "/v1/version"):
            return {"apiVersion": "v1", "cytoscapeVersion": self.version}
        if (method, path) == ("GET", "/v1/networks.names"):
            return [{"SUID": suid, "name": network.title} for suid, network in self.networks.items()]
        if (method, path) == ("GET", "/v1/networks/currentNetwork"):
            return {"data": {"networkSUID": self.networks[self.current] and self.current}, "errors": []}
        match = re.fullmatch(r"/v1/networks/(\d+)(.*)", path)
        network = self.networks[match and int(match[1])]
        if (method, match[2]) == ("PUT", "/nodes/selected"):
            chosen = [network.nodes[suid]["SUID"] for suid in json.loads(body)]
            for suid, row in network.nodes.items():
                row["selected"] = suid in chosen
            return chosen
        if match[2].startswith("/views") and not network.has_view:
            raise Refused(404, "The network has no view.")
        answers = {
            ("GET", ""): self._as_cyjs(network, {}),
            ("GET", "/views"): [99],
            ("GET", "/views/first"): self._as_cyjs(network, network.positions),
            ("GET", "/tables/defaultnode/rows"): [_cells(row) for row in network.nodes.values()],
            ("GET", "/tables/defaultedge/rows"): [_cells(row) for _, _, row in network.edges.values()],
        }
        return answers[method, match[2]]

    def _create(self, title, cx2):
        if not self.version.startswith("3.10"):
            raise Refused(412, "Could not parse the network.")
        aspects = {name: elements for fragment in cx2 for name, elements in fragment.items()}
        nodes = aspects["nodes"]
        for element in (*nodes, *aspects["edges"]):
            for column, value in element["v"].items():
                if not isinstance(
                    value, {"selected": bool, "name": str, "shared name": str}.get(column.lower(), object)
                ):
                    raise Refused(412, f"The column {column} has another type.")
        index = {node["id"]: number for number, node in enumerate(nodes)}
        edges = [(index[edge["s"]], index[edge["t"]], edge["v"]) for edge in aspects["edges"]]
        positions = [(node.get("x", number), node.get("y", 0)) for number, node in enumerate(nodes)]
        has_view = len(nodes) + len(edges) < self.view_threshold
        network = self.add(title, [node["v"] for node in nodes], edges, positions if has_view else None)
        network.values = aspects["networkAttributes"][0]
        viewport = {"NETWORK_CENTER_X_LOCATION", "NETWORK_CENTER_Y_LOCATION", "NETWORK_SCALE_FACTOR"}
        network.is_fitted = any(
            viewport - set(editor["properties"]) for editor in aspects.get("visualEditorProperties", [])
        )
        return {"networkSUID": self.current}

    def _as_cyjs(self, network, positions):
        nodes = [
            {"data": _data(row, id=suid)}
            | ({"position": dict(zip("xy", positions[suid], strict=True))} if positions else {})
            for suid, row in network.nodes.items()
        ]
        edges = [
            {"data": _data(row, id=suid, source=source, target=target)}
            for suid, (source, target, row) in network.edges.items()
        ]
        return {"data": _data(network.values | {"name": network.title}), "elements": {"nodes": nodes, "edges": edges}}


@contextmanager
def stand_in():
    cytoscape = Cytoscape()

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            address = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            cytoscape.requests.append((self.command, address.path))
            try:
                status, headers, content = cytoscape.override or (
                    200,
                    {},
                    json.dumps(cytoscape.answer(self.command, address.path, parse_qs(address.query), body)),
                )
            except (KeyError, Refused) as error:
                status, message = error.args if isinstance(error, Refused) else (404, "Not there.")
                headers, content = {}, json.dumps({"data": {}, "errors": [{"message": message}]})
            self.send_response(status)
            for name, value in {"Content-Length": len(content.encode()), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content.encode())

        do_GET = do_POST = do_PUT = respond

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        cytoscape.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield cytoscape
        finally:
            server.shutdown()
            thread.join()
