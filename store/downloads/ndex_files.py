"""What NDEx says about a network: its name, version, licence and reference."""

import html
import json
import re
from contextlib import suppress

from ..errors import FabricmapError
from ..readers.streams.source import FetchedFile, open_source
from ..text.messages import examples

_UUID = re.compile(r"(?<![0-9a-f])[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?![0-9a-f])")
_ASPECT = re.compile(r'"networkAttributes"\s*:\s*(?=\[)')
_MAX_SEARCHED, _MAX_LENGTH = 64 << 20, 1000


def ndex_uuid(text: str) -> str:
    """Return the UUID in a text, which may be the address of the network's page."""
    if found := _UUID.search(text.lower()):
        return found[0]
    cure = "Copy it from the end of the network's address in NDEx. It has 32 digits and letters, and four hyphens."
    raise FabricmapError(f"{examples([text])!r} is not the UUID of a network", cure=cure)


def network_attributes(file: FetchedFile) -> dict[str, str]:
    """Return those of a CX2 network's own attributes that are text, on one line and without HTML's tags."""
    with open_source(file) as source, source.text() as stream:
        text = stream.read(_MAX_SEARCHED)
    for aspect in _ASPECT.finditer(text):
        with suppress(ValueError, IndexError, AttributeError, RecursionError):
            values = json.JSONDecoder().raw_decode(text, aspect.end())[0][0]
            return {key: _plain(value) for key, value in values.items() if isinstance(value, str)}
    return {}


def _plain(text: str) -> str:
    text = html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", " ", text[: 10 * _MAX_LENGTH]))
    return " ".join(text.encode(errors="replace").decode().split())[:_MAX_LENGTH]
