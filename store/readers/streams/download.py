"""Copying input that can be read only once (a download, standard input, a pipe) to a file."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit
lazy from http.client import HTTPResponse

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


class DownloadError(FabricmapError):
    """A download failed. ``is_passing`` says whether another try may succeed."""

    def __init__(self, cause: str, *, file: object = None, cure: str | None = None, is_passing: bool = False) -> None:
        super().__init__(cause, file=file, cure=cure)
        self.is_passing = is_passing


@dataclass
class Transfer:
    """What a server has said about a file. With it, a later try can ask for only the rest."""

    size: int | None = None
    validator: str = ""
    """The tag or the date by which the server tells one version of the file from another."""
    date: str = ""
    """The day on which the file last changed."""
    is_resumed: bool = False


def download(
    url: str, path: Path, transfer: Transfer | None = None, on_progress: Callable[[int], None] = lambda received: None
) -> str | None:
    """Download a URL to ``path``, and return the file name that the server suggests.

    If ``transfer`` is from an earlier try, which left a part in ``path``, only the rest is asked for. It is brought up
    to date before ``on_progress`` is first called with the bytes that ``path`` has.
    """
    from http.client import HTTPException
    from ssl import SSLCertVerificationError
    from urllib.error import HTTPError

    name, transfer = public_part(url), transfer or Transfer()
    if "@" in urlsplit(url).netloc:
        raise FabricmapError("an address with a password is not supported", file=name, cure="Download the file first.")

    @contextmanager
    def explained() -> Iterator[None]:
        """Explain the network's errors. Those of the disk are left to the caller."""
        try:
            yield
        except HTTPError as error:
            error.close()
            if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                transfer.size = None
            is_passing = error.code in (408, 416, 429) or error.code >= 500
            cause = f"the server answered {error.code} {error.reason}"
            raise DownloadError(cause, file=name, is_passing=is_passing) from error
        except (OSError, HTTPException, ValueError) as error:
            reason = error if isinstance(error, SSLCertVerificationError) else getattr(error, "reason", error)
            is_passing = not isinstance(reason, ValueError | str)  # A bad address or certificate stays bad.
            raise DownloadError(f"the download failed: {reason}", file=name, is_passing=is_passing) from error

    start = path.stat().st_size if path.exists() else 0
    headers = {}
    if 0 < start < (transfer.size or 0):
        headers = {"Range": f"bytes={start}-"} | ({"If-Range": transfer.validator} if transfer.validator else {})
    with explained():
        response = _open(url, headers)
    with response:
        _note_answer(response, transfer, start, name)
        with path.open("ab" if transfer.is_resumed else "wb") as file:
            while True:
                on_progress(file.tell())
                with explained():
                    block = response.read1(1 << 20)
                if not block:
                    break
                file.write(block)
                if file.tell() > limits.MAX_BYTES:
                    raise too_large(name)
            if transfer.size and file.tell() < transfer.size:
                cause = f"the download broke off after {file.tell():,} of {transfer.size:,} bytes"
                raise DownloadError(cause, file=name, cure="Try again.", is_passing=True)
        return response.headers.get_filename()


def _open(url: str, headers: dict[str, str]) -> HTTPResponse:
    from urllib import request
    from urllib.parse import quote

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
    asked = request.Request(quote(url, safe="%/:?#[]@!$&'()*+,;="), headers=headers)
    return opener.open(asked, timeout=TIMEOUT_SECONDS)


def _note_answer(response: HTTPResponse, transfer: Transfer, start: int, name: str) -> None:
    """Bring ``transfer`` up to date, and refuse a part that is not the rest of the same file."""
    from email.utils import parsedate_to_datetime

    tag, changed = response.headers.get("ETag", ""), response.headers.get("Last-Modified", "")
    validator = tag if tag and not tag.startswith("W/") else changed  # If-Range does not take a weak tag.
    transfer.is_resumed = response.status == HTTPStatus.PARTIAL_CONTENT
    if transfer.is_resumed:
        is_the_rest = re.fullmatch(rf"bytes {start}-\d+/{transfer.size}", response.headers.get("Content-Range", ""))
        if not is_the_rest or validator not in ("", transfer.validator):
            transfer.size = None
            raise DownloadError("the file changed on the server meanwhile", file=name, is_passing=True)
        return
    transfer.size, transfer.validator, transfer.date = response.length, validator, ""
    with suppress(ValueError):
        transfer.date = parsedate_to_datetime(changed).date().isoformat()
    if transfer.size and transfer.size > limits.MAX_BYTES:
        raise too_large(name)
