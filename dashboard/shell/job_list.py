"""The jobs that are running, with their progress, and those that failed, with the cause."""

from typing import Any

from ..core.component import Card
from ..core.session_jobs import follow, running
from ..core.state import SUBJECT


class JobList(Card):
    slot, template, watches = "stage", "shell/job_list.html", (*SUBJECT, "jobs", "tab")
    changes = True

    def context(self) -> dict[str, Any] | None:
        session, state = self.session, self.state
        for job in running(session):  # Such as one from before the page was reloaded.
            if job not in state.jobs:
                follow(session, job)
        return {"jobs": {it.ticket: it for it in state.jobs}} if state.jobs else None

    def on_close(self, job: str) -> None:
        for it in [it for it in self.state.jobs if it.ticket == job]:
            it.cancel()
            self.state.jobs = [other for other in self.state.jobs if other is not it]
