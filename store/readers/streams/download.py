"""Copying input that can be read only once (a download, standard input, a pipe) to a file."""

from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

from ...errors import FabricmapError
from . import limits

TIMEOUT_SECONDS = 60


def is_url(location: object) -> bool:
    return isinstance(location, str) and location.lower().startswith(("http://", "https://"))


def public_part(url: str) -> str:
    """Return a URL without its password and its query, which may hold a key. Only this part is shown and stored."""
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise FabricmapError(f"this is not a valid address: {error}") from error
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def spool(stream: IO[bytes], path: Path, name: str) -> int:
    """Copy a stream to a file, and return its size."""
    with path.open("wb") as file:
        while block := stream.read(1 << 20):
            file.write(block)
            if file.tell() > limits.MAX_BYTES:
                raise too_large(name)
        return file.tell()


def too_large(name: str) -> FabricmapError:
    """Make the error for content that exceeds ``limits.MAX_BYTES``."""
    return FabricmapError(f"the content is larger than the limit of {limits.format_size(limits.MAX_BYTES)}", file=name)


def download(url: str, path: Path) -> str | None:
    """Download a URL to ``path``, and return the file name that the server suggests."""
    from http.client import HTTPException
    from urllib import request
    from urllib.error import HTTPError
    from urllib.parse import quote

    name = public_part(url)
    if "@" in urlsplit(url).netloc:
        raise FabricmapError("an address with a password is not supported", file=name, cure="Download the file first.")
    # Only these handlers are installed, so that a redirect cannot lead to another protocol.
    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler,
        request.UnknownHandler,
        request.HTTPHandler,
        request.HTTPSHandler,
        request.HTTPDefaultErrorHandler,
        request.HTTPRedirectHandler,
        request.HTTPErrorProcessor,
    ):
        opener.add_handler(handler())
    opener.addheaders = [("User-Agent", "fabricmap")]
    try:
        with opener.open(quote(url, safe="%/:?#[]@!$&'()*+,;="), timeout=TIMEOUT_SECONDS) as response:
            promised = response.length
            if promised and promised > limits.MAX_BYTES:
                raise too_large(name)
            received = spool(response, path, name)
            if promised and received < promised:
                cause = f"the download broke off after {received:,} of {promised:,} bytes"
                raise FabricmapError(cause, file=name, cure="Try again.")
            return response.headers.get_filename()
    except HTTPError as error:
        error.close()
        raise FabricmapError(f"the server answered {error.code} {error.reason}", file=name) from error
    except (OSError, HTTPException, ValueError) as error:
        raise FabricmapError(f"the download failed: {getattr(error, 'reason', error)}", file=name) from error
