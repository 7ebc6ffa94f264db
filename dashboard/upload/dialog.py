"""The "Add data" dialog, and the invitation to it on the demo's map."""

import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ...compute.jobs.ingest import default_name
from ...store.errors import FabricmapError
from ...store.network.network import check_new_network
from ..core.component import Card
from ..core.session import Session
from ..core.state import SUBJECT
from ..job_queue.jobs import Job, JobQueue, JobSpec, JobStep
from ..messages import free_name, sentence
from ..uploaded_files import Upload, size_text
from .read_job import FilePreview
from .reader_options import KINDS, READER_OPTIONS, ReaderOption, arguments_of

MOST_FILES = 8
_ARCHIVE = re.compile(r"\.(zip|tar|tgz)\b", re.IGNORECASE)
_FIELD = "say-"
"""A field named ``name`` would hide that property of its form."""


@dataclass
class DroppedFile:
    upload: Upload
    size: str
    finding: FilePreview = field(default_factory=FilePreview)
    typed: dict[str, str] = field(default_factory=dict)

    @property
    def corrections(self) -> list[ReaderOption]:
        """Those that apply to this file, and any that was made."""
        found, offered = self.finding, []
        for it in READER_OPTIONS.get(found.kind, ()):
            if it.name == "sheet":
                it, applies = it._replace(kind="choice", choices={name: name for name in found.sheets}), found.sheets
            elif it.name in ("delimiter", "encoding"):
                applies = not found.sheets
            elif it.name == "member":
                applies = _ARCHIVE.search(self.upload.name) or (found.error and not found.columns)
            else:
                applies = found.columns or not it.of_tables
            if applies or self.typed.get(it.name):
                offered.append(it)
        return offered


class AddData(Card):
    module, slot, template, watches = "add_data.js", "tools", "upload/add_data.html", SUBJECT
    changes = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._files: dict[str, DroppedFile] = {}
        self._open, self._error = False, ""
        self._preview: Job | None = None
        self._import: Job | None = None
        self._target = ""
        """The network that the preview was made for."""

    def context(self) -> dict[str, Any]:
        if self._files and not self._import and self._target != self._own_network:
            self._start_preview()
        network = self._network_file
        findings = [it.finding for it in self._files.values()]
        return {
            "open": self._open,
            "files": self._files,
            "kinds": KINDS,
            "prefix": _FIELD,
            "limit": size_text(self.session.server_state.uploads.limit),
            "error": self._error,
            "preview": self._preview,
            "importing": self._import,
            "ready": bool(findings) and all(it.kind and not it.error for it in findings),
            "new_name": network and self._free_name(network),
            "target": self._own_network,
        }

    @property
    def _own_network(self) -> str:
        return "" if self.session.server_state.shows_demo else self.state.network

    @property
    def _network_file(self) -> DroppedFile | None:
        return next((it for it in self._files.values() if it.finding.kind == "network"), None)

    def _free_name(self, file: DroppedFile) -> str:
        stem = default_name(Path(file.upload.name.replace("\\", "/")))[:190]
        return free_name(stem, {it.name for it in self.session.server_state.store.networks()})

    def on_open(self) -> None:
        self._open = True

    def on_close(self) -> None:
        """An import goes on."""
        self._open = False
        if not self._import:
            self.close()

    def on_add(self, tickets: object) -> None:
        self._open, self._error = True, ""
        for ticket in tickets if isinstance(tickets, list) else []:
            if (upload := self.session.server_state.uploads.claim(ticket)) is None:
                self._error = "That file is no longer on the server. Add it again."
            elif self._import or len(self._files) >= MOST_FILES:
                self._error = (
                    "Wait for this import first." if self._import else f"Add up to {MOST_FILES} files at once."
                )
                upload.discard()
            else:
                self._files[ticket] = DroppedFile(upload, size_text(upload.path.stat().st_size))
        self._start_preview()

    def on_remove(self, file: str) -> None:
        if not self._import and (dropped := self._files.pop(str(file), None)):
            dropped.upload.discard()
            self._error = ""
            self._start_preview()

    def on_correct(self, file: str, kind: str, **form: Any) -> None:
        dropped = self._files.get(str(file))
        if self._import or dropped is None or str(kind) not in KINDS:
            return
        typed = (
            {name.removeprefix(_FIELD): str(it) for name, it in form.items()} if kind == dropped.finding.kind else {}
        )
        try:
            arguments_of(kind, typed)
        except FabricmapError as error:
            self._stop_preview()
            dropped.finding.error = str(error)
            return
        dropped.finding.kind, dropped.typed, self._error = kind, typed, ""
        self._start_preview()

    def on_import(self, title: str = "", replace: bool = False) -> None:
        if self._import or not self._files or not all(it.finding.kind for it in self._files.values()):
            return
        server_state, file, self._error = self.session.server_state, self._network_file, ""
        try:
            network = (str(title).strip() or self._free_name(file)) if file else self._own_network
            if file:
                check_new_network(server_state.store.path, network, replace is True)
            self._stop_preview()
            self._import = self._start(server_state.jobs, network, keep=True, replace=replace is True)
        except FabricmapError as error:
            self._fail(str(error))

    def on_cancel(self) -> None:
        if self._import:
            self._import.cancel()

    def close(self) -> None:
        self._stop_preview()
        for dropped in self._files.values():
            dropped.upload.discard()
        self._files, self._error = {}, ""

    def _start_preview(self) -> None:
        if self._import:
            return
        self._stop_preview()
        self._target = self._own_network
        for dropped in self._files.values():
            found = dropped.finding
            dropped.finding = FilePreview(found.kind, found.columns, found.rows, found.sheets)
        if self._files:
            try:
                self._preview = self._start(
                    self.session.server_state.previews, self._target or "new", keep=False, replace=False
                )
            except FabricmapError as error:
                self._fail(str(error))

    def _stop_preview(self) -> None:
        job, self._preview = self._preview, None
        if job:
            job.cancel()

    def _start(self, jobs: JobQueue, network: str, **how: bool) -> Job:
        files = list(self._files.values())
        said = [(it.finding.kind, it.typed) for it in files]
        uploads = {f"file{at}": it.upload.twin() for at, it in enumerate(files)}
        step = JobStep("upload.read_job.read_files", {"said": said, **how, **uploads})
        job = jobs.start(JobSpec(self.session.server_state.store.path, network, (step,), "Import"))
        job.watch(lambda: self.session.submit(partial(self._follow, job)))
        return job

    def _follow(self, job: Job) -> None:
        if job not in (self._preview, self._import):
            return
        status, self.outdated = job.status, True
        for dropped, found in zip(self._files.values(), job.result or [], strict=False):
            if job is self._preview or found["summary"] or found["error"]:
                dropped.finding = FilePreview(**found)
        if status == "running":
            return
        imported, self._preview, self._import = job is self._import, None, None
        if any(it.finding.error for it in self._files.values()):
            self._open = True
        elif status == "failed":
            self._fail(job.error)
        elif imported and status == "done":
            self._show(job.order.network)

    def _fail(self, message: str) -> None:
        self._open, self._error = True, sentence(message)

    def _show(self, network: str) -> None:
        session, findings = self.session, [it.finding for it in self._files.values() if it.finding.kind != "ontology"]
        if self._network_file:
            self.state.param.update(view="fabric", tab="details")
            session.open_network(network)
        session.notify(" ".join([f"Imported into {network}:", *(it.summary for it in findings)]))
        self._open = False
        self.close()


class Invitation(Card):
    slot, template, watches = "stage", "upload/invitation.html", SUBJECT
    changes = True
    _dismissed = False

    def context(self) -> dict[str, Any] | None:
        return {} if self.session.server_state.shows_demo and not self._dismissed else None

    def on_dismiss(self) -> None:
        self._dismissed = True
