"""The "Add data" dialog, and the invitation to it on the demo's map."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...compute.jobs.ingest import default_name
from ...store.errors import FabricmapError
from ...store.network.network import check_new_network
from ...store.storage.comparison import foresee_replacing
from ...store.text.messages import size_text
from ..core.component import Card
from ..core.confirmation_prompt import ConfirmationPrompt
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from ..job_queue.jobs import Job, JobQueue, JobSpec, JobStep
from ..messages import free_name, sentence
from ..uploaded_files import Upload
from .form import FileForm
from .preview import FilePreview
from .reader_options import KINDS, READER_OPTIONS, reader_arguments

MAX_FILES = 8
_FIELD_PREFIX = "option-"
"""The prefix of the options' fields. Without it, a field called ``name`` would hide that property of its form."""


@dataclass
class DroppedFile:
    """An uploaded file in the dialog, with its preview and the values that the user entered in its form."""

    upload: Upload
    size: str
    preview: FilePreview = field(default_factory=FilePreview)
    form_values: dict[str, str] = field(default_factory=dict)
    earlier: FilePreview | None = None
    """The last complete preview, while the file is read again. It stays in sight, so that the dialog does not jump."""

    @property
    def is_outdated(self) -> bool:
        """Whether the outcome that is shown is that of the reading before."""
        return self.earlier is not None and not self.preview.is_complete

    @property
    def form(self) -> FileForm:
        preview = self.preview
        if self.earlier and self.is_outdated:
            preview = replace(
                self.earlier, columns=preview.columns, rows=preview.rows, guessed=self.earlier.guessed | preview.guessed
            )
        return FileForm(preview, self.form_values)

    def take_preview(self, preview: FilePreview) -> None:
        """Keep a job's latest preview. Only a reading that succeeds finds the attributes, so the last ones stay."""
        self.preview = preview if preview.summary else replace(preview, attributes=self.preview.attributes)

    def forget_outcome(self) -> None:
        """Prepare for another reading of the file."""
        if self.preview.is_complete:
            self.earlier = self.preview
        self.preview = replace(self.preview, summary="", notes=[], reasons=[], warnings=[], error="")


class AddData(Card):
    """The dialog that previews uploaded files, lets the user correct how they are read, and imports them."""

    module, slot, template, watches = "add_data.js", "tools", "upload/add_data.html", NETWORK_FIELDS
    mutates = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._files: dict[str, DroppedFile] = {}
        self._open, self._error = False, ""
        self._preview_job: Job | None = None
        self._import_job: Job | None = None
        self._target = ""
        """The network that the preview was made for."""

    def context(self) -> dict[str, Any]:
        if self._files and not self._import_job and self._target != self._current_network:
            self._start_preview()
        network = self._network_file
        previews = [file.preview for file in self._files.values()]
        return {
            "open": self._open,
            "files": self._files,
            "kinds": KINDS,
            "prefix": _FIELD_PREFIX,
            "limit": size_text(self.session.server_state.uploads.limit),
            "error": self._error,
            "previewing": self._preview_job,
            "importing": self._import_job,
            "ready": bool(previews) and all(preview.kind and not preview.error for preview in previews),
            "new_name": network and self._free_name(network),
            "target": self._current_network,
        }

    @property
    def _current_network(self) -> str:
        """The network that tables and annotations are added to. It is empty while the demo is shown."""
        return "" if self.session.server_state.shows_demo else self.state.network

    @property
    def _network_file(self) -> DroppedFile | None:
        return next((file for file in self._files.values() if file.preview.kind == "network"), None)

    def _free_name(self, file: DroppedFile) -> str:
        stem = default_name(Path(file.upload.name.replace("\\", "/")))[:190]
        return free_name(stem, {network.name for network in self.session.server_state.store.networks()})

    def on_open(self) -> None:
        self._open = True

    def on_close(self) -> None:
        """Hide the dialog and discard its files, unless an import is running, which goes on."""
        self._open = False
        if not self._import_job:
            self.close()

    def on_add(self, tickets: object) -> None:
        """Add the uploads that the tickets stand for, and preview all the files again."""
        self._open, self._error = True, ""
        for ticket in tickets if isinstance(tickets, list) else []:
            if (upload := self.session.server_state.uploads.claim(ticket)) is None:
                self._error = "That file is no longer on the server. Add it again."
            elif self._import_job or len(self._files) >= MAX_FILES:
                self._error = (
                    "Wait for this import first." if self._import_job else f"Add up to {MAX_FILES} files at once."
                )
                upload.discard()
            else:
                self._files[ticket] = DroppedFile(upload, size_text(upload.path.stat().st_size))
        self._start_preview()

    def on_remove(self, file: str) -> None:
        if not self._import_job and (dropped := self._files.pop(str(file), None)):
            dropped.upload.discard()
            self._error = ""
            self._start_preview()

    def on_correct(self, file: str, kind: str, **form: Any) -> None:
        """Take a file's kind and options from its form, and preview again.

        A change of kind clears the options. Another sheet or member has other columns, so it clears their roles.
        """
        dropped = self._files.get(str(file))
        if self._import_job or dropped is None or str(kind) not in KINDS:
            return
        fields = form if kind == dropped.preview.kind else {}
        form_values = {name.removeprefix(_FIELD_PREFIX): str(value) for name, value in fields.items()}
        try:
            reader_arguments(kind, form_values)
        except FabricmapError as error:
            self._stop_preview()
            dropped.preview.error = str(error)
            return
        if kind != dropped.preview.kind:
            dropped.preview, dropped.earlier = FilePreview(kind), None
        if any(form_values.get(part, "") != dropped.form_values.get(part, "") for part in ("sheet", "member")):
            form_values |= {option.name: "" for option in READER_OPTIONS[kind] if option.kind == "column"}
        dropped.form_values, self._error = form_values, ""
        self._start_preview()

    def on_import(self, title: str = "", replace: bool = False) -> None:
        """Start the job that stores the files. ``title`` is the name for a new network."""
        if self._import_job or not self._files or not all(dropped.preview.kind for dropped in self._files.values()):
            return
        server_state, file, self._error = self.session.server_state, self._network_file, ""
        try:
            network = (str(title).strip() or self._free_name(file)) if file else self._current_network
            if file:
                check_new_network(server_state.store.path, network, replace is True)
            foresee = partial(foresee_replacing, server_state.store.path, network, None if file else ())
            begin = partial(self._start_import, network, replace is True)
            self.session.ask(ConfirmationPrompt(f"Replace the network {network}?", foresee, {"Replace": begin}))
        except FabricmapError as error:
            self._fail(str(error))

    def _start_import(self, network: str, replace: bool) -> None:
        self._stop_preview()
        self.outdated = True
        try:
            self._import_job = self._start(self.session.server_state.jobs, network, keep=True, replace=replace)
        except FabricmapError as error:
            self._fail(str(error))

    def on_cancel(self) -> None:
        if self._import_job:
            self._import_job.cancel()

    def close(self) -> None:
        self._stop_preview()
        for dropped in self._files.values():
            dropped.upload.discard()
        self._files, self._error = {}, ""

    def _start_preview(self) -> None:
        if self._import_job:
            return
        self._stop_preview()
        self._target = self._current_network
        for dropped in self._files.values():
            dropped.forget_outcome()
        if self._files:
            try:
                self._preview_job = self._start(
                    self.session.server_state.previews, self._target or "new", keep=False, replace=False
                )
            except FabricmapError as error:
                self._fail(str(error))

    def _stop_preview(self) -> None:
        job, self._preview_job = self._preview_job, None
        if job:
            job.cancel()

    def _start(self, jobs: JobQueue, network: str, *, keep: bool, replace: bool) -> Job:
        """Start a job that reads all the files: an import if ``keep`` is true, and a preview otherwise."""
        files = list(self._files.values())
        forms = [(file.preview.kind, file.form_values) for file in files]
        uploads = {f"file{index}": file.upload.duplicate() for index, file in enumerate(files)}
        step = JobStep("upload.read_job.read_files", {"forms": forms, "keep": keep, "replace": replace, **uploads})
        job = jobs.start(JobSpec(self.session.server_state.store.path, network, (step,), "Import"))
        job.watch(lambda: self.session.submit(partial(self._on_job_update, job)))
        return job

    def _on_job_update(self, job: Job) -> None:
        """Show a job's latest results, and its outcome once it has ended. A job that was replaced is ignored."""
        if job not in (self._preview_job, self._import_job):
            return
        status, self.outdated = job.status, True
        for dropped, result in zip(self._files.values(), job.result or [], strict=False):
            if job is self._preview_job or result["summary"] or result["error"]:
                dropped.take_preview(FilePreview(**result))
        if status == "running":
            return
        for dropped in self._files.values():
            dropped.earlier = None
        imported, self._preview_job, self._import_job = job is self._import_job, None, None
        if any(file.preview.error for file in self._files.values()):
            self._open = True
        elif status == "failed":
            self._fail(job.error)
        elif imported and status == "done":
            self._show(job.spec.network)
            self.session.notify_changes(job)

    def _fail(self, message: str) -> None:
        self._open, self._error = True, sentence(message)

    def _show(self, network: str) -> None:
        """Close the dialog after an import, say what was imported, and open the network if it is new."""
        session = self.session
        previews = [file.preview for file in self._files.values() if file.preview.kind != "ontology"]
        if self._network_file:
            self.state.param.update(view="fabric", tab="details")
            session.open_network(network)
        session.notify(" ".join([f"Imported into {network}:", *(preview.summary for preview in previews)]))
        self._open = False
        self.close()


class Invitation(Card):
    """The banner on the demo's map that invites the user to drop in a network of their own."""

    slot, template, watches = "stage", "upload/invitation.html", NETWORK_FIELDS
    mutates = True
    _dismissed = False

    def context(self) -> dict[str, Any] | None:
        return {} if self.session.server_state.shows_demo and not self._dismissed else None

    def on_dismiss(self) -> None:
        self._dismissed = True
