"""A client of CyREST, the HTTP interface that is built into Cytoscape."""

import http.client
import json
import os
import re
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode, urlsplit

from ..store.errors import FabricmapError, NotFound, not_found
from ..store.readers.graphs.node_names import disambiguate_names
from ..store.readers.graphs.xml_json import MAX_IN_MEMORY_CHARS
from ..store.runtime.permissions import check_change
from ..store.text.interfaces import option_text

DEFAULT_URL = "http://127.0.0.1:1234"
CONNECT_SECONDS = 5
RESPONSE_SECONDS = 600
"""This is long because Cytoscape answers only once it has built a network's view."""


class CyRestClient:
    """A connection to a running Cytoscape.

    Requests go straight to the given address. They use no proxy, and follow no redirect.
    """

    def __init__(self, url: str | None) -> None:
        check_change()
        self.url = url or os.environ.get("FABRICMAP_CYTOSCAPE") or DEFAULT_URL
        try:
            address = urlsplit(self.url)
            connection_class = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}[
                address.scheme
            ]
            if not address.hostname:
                raise ValueError("there is no host")
            self._connection = connection_class(address.hostname, address.port, timeout=CONNECT_SECONDS)
        except (KeyError, ValueError, http.client.InvalidURL) as error:
            raise FabricmapError(f"{self.url!r} is not an address", cure=f"Give one like {DEFAULT_URL}.") from error
        self._root = address.path.rstrip("/").removesuffix("/v1") + "/v1/"

    def request(self, method: str, path: str, body: bytes | None = None, cure: str | None = None) -> bytes:
        """Send a request and return the response's body. ``cure`` is the advice to give if Cytoscape refuses it."""
        headers = {"Accept": "application/json", "Content-Type": "application/json", "User-Agent": "Fabricmap"}
        try:
            self._connection.connect()
            self._connection.sock.settimeout(RESPONSE_SECONDS)
            self._connection.request(method, self._root + path, body, headers)
            response = self._connection.getresponse()
            content = bytearray()
            while len(content) <= MAX_IN_MEMORY_CHARS and (block := response.read(1 << 20)):
                content += block
        except (OSError, UnicodeError, http.client.HTTPException) as error:
            cause = f"Cytoscape does not answer at {self.url} ({getattr(error, 'strerror', None) or error})"
            cure = f"Start Cytoscape, or give its address with {option_text('url', 'URL')}."
            raise FabricmapError(cause, cure=cure) from error
        finally:
            self._connection.close()
        if len(content) > MAX_IN_MEMORY_CHARS:
            raise FabricmapError(f"Cytoscape's answer is over the limit of {MAX_IN_MEMORY_CHARS >> 30} GiB")
        if not 200 <= response.status < 300:
            cause = f"Cytoscape at {self.url} answered {response.status}: {_error_message(content) or response.reason}"
            raise (NotFound if response.status == 404 else FabricmapError)(cause, cure=cure)
        return bytes(content)

    def get(self, path: str) -> Any:
        """Return the JSON at a path, or None if the answer is not JSON."""
        return _parse_json(self.request("GET", path))

    def get_list(self, path: str) -> list[Any]:
        """Return the JSON list at a path."""
        answer = self.get(path)
        if not isinstance(answer, list):
            raise self._not_cytoscape_error()
        return answer

    def get_rows(self, path: str) -> list[dict[str, Any]]:
        """Return the rows of a table, each with an integer ``SUID`` and a ``name`` that is text."""
        rows = self.get_list(path)
        if not all(isinstance(row, dict) and isinstance(row.get("SUID"), int) for row in rows):
            raise self._not_cytoscape_error()
        return [row | {"name": str(row.get("name") or "")} for row in rows]

    def find_network(self, title: str | None) -> tuple[int, str]:
        """Return the SUID and the title of the network with this title, or else of the current network.

        If several networks have the title, the newest is chosen.
        """
        titles = {row["SUID"]: row["name"] for row in self.get_rows("networks.names")}
        if not titles:
            raise NotFound("Cytoscape has no network open")
        if title is not None:
            if title not in titles.values():
                raise not_found("network in Cytoscape", title, titles.values())
            return max(suid for suid in titles if titles[suid] == title), title
        cure = f"Click on a network there, or name one of: {', '.join(sorted(titles.values()))}."
        match _parse_json(self.request("GET", "networks/currentNetwork", cure=cure)):
            case {"data": {"networkSUID": int(suid)}} if suid in titles:
                return suid, titles[suid]
        raise NotFound("Cytoscape has no current network", cure=cure)

    def create_network(self, title: str, cx2: bytes) -> int:
        """Open a CX2 document as a network in a collection of its own, and return the network's SUID."""
        query = urlencode({"format": "cx2", "title": title, "collection": title})
        try:
            answer = _parse_json(self.request("POST", f"networks?{query}", cx2))
        except FabricmapError as error:
            if not isinstance(error.__cause__, OSError) and (version := self._version_without_cx2()):
                cure = "Sending needs Cytoscape 3.10 or later."
                raise FabricmapError(f"Cytoscape {version} cannot read CX2", cure=cure) from error
            raise
        match answer:
            case {"networkSUID": int(suid)}:
                return suid
        raise self._not_cytoscape_error()

    def _version_without_cx2(self) -> str | None:
        """Return Cytoscape's version if it is known to be older than 3.10."""
        with suppress(FabricmapError):
            match self.get("version"):
                case {"cytoscapeVersion": str(version)} if re.match(r"3\.\d(?!\d)", version):
                    return version[:40]
        return None

    def has_view(self, suid: int) -> bool:
        """Return whether a network has a view. For one without, CyREST answers 404 rather than an empty list."""
        try:
            return bool(self.get_list(f"networks/{suid}/views"))
        except NotFound:
            return False

    def node_rows(self, suid: int) -> dict[str, dict[str, Any]]:
        """Return the rows of a network's node table, keyed by the name that each node gets when it is fetched."""
        rows = self.get_rows(f"networks/{suid}/tables/defaultnode/rows")
        names = disambiguate_names([str(row["SUID"]) for row in rows], [row["name"] for row in rows])
        return dict(zip(names, rows, strict=True))

    def _not_cytoscape_error(self) -> FabricmapError:
        cure = f"Give its address with {option_text('url', 'URL')}."
        return FabricmapError(f"what answers at {self.url} is not Cytoscape", cure=cure)


def _parse_json(content: bytes | bytearray) -> Any:
    """Parse JSON. Of a repeated key the first value counts: an edge's ``source`` precedes a column of that title."""
    try:
        return json.loads(content, object_pairs_hook=lambda pairs: dict(pairs) | dict(reversed(pairs)))
    except ValueError, RecursionError:
        return None


def _error_message(content: bytearray) -> str | None:
    """Return the first message in a CyREST error response, if there is one."""
    match _parse_json(content):
        case {"errors": [{"message": str(message)}, *_]}:
            return message[:300].rstrip(".")
    return None
