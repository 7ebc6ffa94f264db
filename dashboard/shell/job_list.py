"""The list of running jobs with their progress, and of failed jobs with their errors."""

from typing import Any

from ..core.component import Card
from ..core.session_jobs import follow, running
from ..core.state import NETWORK_FIELDS


class JobList(Card):
    slot, template, watches = "stage", "shell/job_list.html", (*NETWORK_FIELDS, "jobs", "tab")
    mutates = True

    def context(self) -> dict[str, Any] | None:
        session, state = self.session, self.state
        for job in running(session):  # This finds jobs that were started before the page was reloaded, too.
            if job not in state.jobs:
                follow(session, job)
        return {"jobs": {job.ticket: job for job in state.jobs}} if state.jobs else None

    def on_close(self, job: str) -> None:
        for closed in [followed for followed in self.state.jobs if followed.ticket == job]:
            closed.cancel()
            self.state.jobs = [other for other in self.state.jobs if other is not closed]
