"""The exceptions for problems that a user can fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class FabricmapError(Exception):
    """An error that the user can fix, such as bad input or a bad request.

    The message names the file, the line, the cause and the cure, as far as they are known.

    Parameters
    ----------
    cause
        What is wrong, starting in lower case.
    file
        The file or folder in which the problem lies.
    line
        The number of the line in that file, counted from 1.
    cure
        A sentence that says how to fix the problem.

    Attributes
    ----------
    args
        A tuple whose only item is the whole message, which ``str`` returns too.
    """

    def __init__(self, cause: str, *, file: object = None, line: int | None = None, cure: str | None = None) -> None:
        location = [str(part) for part in (file, line and f"line {line}") if part]
        message = f"{', '.join(location)}: {cause}" if location else cause
        self._cause = cause
        super().__init__(f"{message}{'' if message.endswith('...') else '.'} {cure}" if cure else message)


class NotFound(FabricmapError):
    """The store has no such network, result, node or tile."""


class Superseded(FabricmapError):
    """Another writer replaced or removed what was being read."""


def cause_of(error: FabricmapError) -> str:
    """Return an error's cause alone, for a caller that knows a better file or cure to name."""
    return error._cause


def superseded(network: str) -> Superseded:
    """Return the error for a network that another writer changed or removed while it was in use."""
    return Superseded(f"the network {network!r} was changed or removed meanwhile", cure="Try again.")


def not_found(what: str, name: str, known: Iterable[str], advice: str | None = None) -> NotFound:
    """Return the error for an unknown name.

    It lists the known names if there are only a few, and otherwise suggests the closest ones.
    """
    names = sorted(known)
    if len(names) <= 8:
        cure = f"There is: {', '.join(names)}." if names else None
    else:
        close = get_close_matches(name, names)
        cure = f"Did you mean {' or '.join(close)}?" if close else None
    return NotFound(f"there is no {what} named {name!r}", cure=" ".join(filter(None, (cure, advice))))
