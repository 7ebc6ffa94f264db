"""The dialog that says what an action would delete, and lets the visitor go ahead or keep it."""

from typing import Any

from ...store.errors import FabricmapError
from ...store.storage.change_report import ChangeReport
from ..core.component import Card
from ..core.confirmation_prompt import ConfirmationPrompt


class Confirmation(Card):
    module, slot, template, always_refresh = "dialog.js", "sheets", "networks/confirmation.html", True
    mutates = True
    _shown: tuple[ConfirmationPrompt, ChangeReport] | None = None
    """The question that the visitor sees, with the report that it shows."""

    def context(self) -> dict[str, Any]:
        question = self.session.question
        if question is None:
            self._shown = None
            return {"question": None}  # The card is emptied and not hidden, so that its script closes the dialog.
        if self._shown is None or self._shown[0] is not question:
            self.session.question = None  # If it cannot be shown, it is dropped.
            self._shown, self.session.question = (question, question.foresee()), question
        return {"question": question, "report": self._shown[1]}

    def on_answer(self, answer: str) -> None:
        """Go ahead, unless that would delete something else than the visitor was told."""
        shown, self._shown = self._shown, None
        if shown is None or shown[0] is not self.session.question or str(answer) not in shown[0].answers:
            raise FabricmapError("nothing was deleted: that question is no longer open")
        question, report = shown
        self.session.question = None
        if question.foresee() == report:
            question.answers[answer]()
        else:
            self.session.notify("The store has changed since you were asked.")
            self.session.question = question

    def on_keep(self) -> None:
        self.session.drop_question()

    def close(self) -> None:
        self.session.drop_question()
