"""A question that the visitor must answer before something in the store is deleted."""

from collections.abc import Callable
from typing import NamedTuple

from ...store.storage.change_report import ChangeReport


class ConfirmationPrompt(NamedTuple):
    """What ``Session.ask`` shows, and what each answer does."""

    title: str
    foresee: Callable[[], ChangeReport]
    """Reports what going ahead would delete. It is called again with the answer, since the store may have changed."""
    answers: dict[str, Callable[[], object]]
    """The title of each button that goes ahead, with what it does."""
    remark: str = "“Undo” in the Layouts tab can take this back, until something else is deleted."
    refusal: str = "Keep it"
    """The title of the button that leaves the store as it is."""
    declined: Callable[[], object] = lambda: None
