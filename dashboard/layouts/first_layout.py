"""The card that stands in for the node-link map of a network without such a layout, and starts computing one."""

from typing import Any

from ...store.network.default_layouts import default_node_link
from ..core.component import Card
from ..core.session import Session
from ..core.session_jobs import start_first_node_link
from ..core.state import NETWORK_FIELDS
from ..job_queue.jobs import Job


class FirstLayout(Card):
    slot, template, watches = "stage", "layouts/first_layout.html", (*NETWORK_FIELDS, "view", "layout", "jobs")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._started: dict[str, Job] = {}
        """The job for each network version. After a failure or a cancellation, only the visitor starts another."""

    def context(self) -> dict[str, Any] | None:
        if self.state.view != "node-link" or self.state.layout:
            return None
        record = self.session.snapshot.network.record
        if self.session.server_state.read_only:
            return {"running": False}
        if record.version not in self._started:
            self.on_start()
        running = self._started[record.version].status == "running"
        return {"running": running, "record": record, "method": self.session.snapshot.derived(default_node_link)}

    def on_start(self) -> None:
        self._started[self.session.snapshot.network.record.version] = start_first_node_link(self.session)

    def on_choose(self) -> None:
        self.state.tab = "layouts"
