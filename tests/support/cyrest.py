"""A stand-in for Cytoscape's CyREST, on a free loopback port. It has the operations that Fabricmap uses, no more."""

import itertools
import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Drawn:
    """A network in the stand-in. Rows are by SUID."""

    title: str
    nodes: dict
    edges: dict
    positions: dict


class Cytoscape:
    def __init__(self):
        self.url = ""
        self.networks = {}
        self.current = None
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
        links = {next(self._suids): {"source": str(suids[s]), "target": str(suids[t]), **row} for s, t, row in edges}
        self.current = next(self._suids)
        self.networks[self.current] = Drawn(title, rows, links, dict(zip(suids, positions or [], strict=False)))
        return self.networks[self.current]

    def answer(self, method, path, query, body):
        if (method, path) == ("POST", "/v1/networks") and query.get("format") == ["cx2"]:
            return self._create(query["title"][0], json.loads(body))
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
        answers = {
            ("GET", ""): self._as_cyjs(network, {}),
            ("GET", "/views"): [99] if network.positions else [],
            ("GET", "/tables/defaultnode/rows"): list(network.nodes.values()),
        }
        if network.positions:
            answers["GET", "/views/first"] = self._as_cyjs(network, network.positions)
        return answers[method, match[2]]

    def _create(self, title, cx2):
        aspects = {name: elements for fragment in cx2 for name, elements in fragment.items()}
        nodes = aspects["nodes"]
        place = {node["id"]: index for index, node in enumerate(nodes)}
        edges = [(place[edge["s"]], place[edge["t"]], edge["v"]) for edge in aspects["edges"]]
        self.add(title, [node["v"] for node in nodes], edges, [(node["x"], node["y"]) for node in nodes if "x" in node])
        return {"networkSUID": self.current}

    def _as_cyjs(self, network, positions):
        nodes = [
            {"data": {"id": str(suid), **row}}
            | ({"position": dict(zip("xy", positions[suid], strict=True))} if positions else {})
            for suid, row in network.nodes.items()
        ]
        edges = [{"data": {"id": str(suid), "SUID": suid, **row}} for suid, row in network.edges.items()]
        return {"data": {"name": network.title}, "elements": {"nodes": nodes, "edges": edges}}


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
            except KeyError:
                status, headers, content = 404, {}, json.dumps({"data": {}, "errors": [{"message": "Not there."}]})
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
