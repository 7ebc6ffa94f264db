"""The "Add data" dialog, and the invitation to it on the demo's map."""

import filecmp
import re
import secrets
from functools import partial
from pathlib import Path
from typing import Any

from ...compute.jobs.ingest import default_name
from ...store.downloads.catalogue import SOURCES, string_network_name
from ...store.errors import FabricmapError
from ...store.network.contrasts import column_role
from ...store.network.network import check_new_network
from ...store.schema.annotations import KIND as ANNOTATION
from ...store.storage.comparison import foresee_replacing
from ...store.text.messages import size_text
from ...store.text.species import MODEL_ORGANISMS, model_organism
from ..core.component import Card
from ..core.confirmation_prompt import ConfirmationPrompt
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from ..job_queue.jobs import Job, JobQueue, JobSpec, JobStep
from ..messages import free_name, sentence
from ..uploaded_files import Upload
from .dropped_file import DroppedFile
from .outcome import MatchedFile, show_genes
from .preview import FilePreview
from .public_sources import NEW_NETWORKS, OTHER_SPECIES, SpeciesChoice, checked_uuid, download_notice, own_species
from .reader_options import GENE_KINDS, KINDS, READER_OPTIONS, reader_arguments

MAX_FILES = 8
_FIELD_PREFIX = "option-"
"""The prefix of the options' fields. Without it, a field called ``name`` would hide that property of its form."""
_TERM_SOURCES = ("go", "reactome")
_ABOUT_EARLIER_TABLES = re.compile("This table replaces|The earlier results")


class AddData(Card):
    """The dialog that previews uploaded files, lets the user correct how they are read, and imports them.

    For a table or a list without a network, it proposes a stored one or offers to fetch one. It also lists the public
    sources.
    """

    module, slot, template, watches = "add_data.js", "tools", "upload/add_data.html", (*NETWORK_FIELDS, "add")
    mutates = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._files: dict[str, DroppedFile] = {}
        self._open, self._error, self._replacing = False, "", False
        self._preview_job: Job | None = None
        self._import_job: Job | None = None
        self._previewed_from = ""
        """The network that was shown when the preview was made."""
        self._chosen_target: str | None = None
        """The network that the user chose for their genes. It is empty for one from STRING, and None until they do."""
        self._species: SpeciesChoice | None = None
        """The species that the user chose, if they did."""
        self._source, self._notice = "", ""
        self._offer = ""
        """The last value of ``state.add`` whose files were taken."""

    def context(self) -> dict[str, Any]:
        server_state = self.session.server_state
        if self.state.add and self.state.add != self._offer:
            self._offer = self.state.add
            self._add([*server_state.uploads.offered(self._offer)] or [None])
        if self._files and not self._import_job and self._previewed_from != self._current_network:
            self._start_preview()
        network, genes, target = self._network_file, self._genes, self._target
        previews = [file.preview for file in self._files.values()]
        source = ("string" if self._fetches else "") if previews else self._source
        species = self._species_choice
        if not self._import_job:  # The sentence that the user agreed to stays, although the cache fills.
            is_complete = source and (species.chosen or source == "ndex")
            self._notice = download_notice(source, species.name) if is_complete else ""
        is_read = self._is_understood and not any(preview.error for preview in previews)
        only_lists = all(preview.kind == "list" for preview in previews)
        return {
            "open": self._open,
            "files": self._files,
            "kinds": KINDS,
            "prefix": _FIELD_PREFIX,
            "limit": size_text(server_state.uploads.limit),
            "error": self._error,
            "previewing": self._preview_job,
            "importing": self._import_job,
            "ready": is_read and not (self._fetches and not species.chosen),
            "confirm": "Fetch and show" if self._fetches else "Select" if only_lists else "Import",
            "new_name": network and self._suggested_name(network, self._replacing),
            "replacing": self._replacing,
            "target": target,
            "genes": genes,
            "leaves": self._current_network if self._chosen_target is None and target != self._current_network else "",
            "stored": sorted(self._stored_names()) if genes else [],
            "sources": self._sources,
            "source": source,
            "adds_to": self._current_network if source not in NEW_NETWORKS else "",
            "species": species,
            "organisms": MODEL_ORGANISMS,
            "other_species": OTHER_SPECIES,
            "notice": self._notice,
        }

    @property
    def _current_network(self) -> str:
        """The network that is shown. It is empty while that is the demo."""
        return "" if self.session.server_state.shows_demo else self.state.network

    @property
    def _network_file(self) -> DroppedFile | None:
        return next((file for file in self._files.values() if file.preview.kind == "network"), None)

    @property
    def _genes(self) -> FilePreview | None:
        """The preview of the table or list that tells the species, if such files have come without a network."""
        previews = [file.preview for file in self._files.values() if file.preview.proposal is not None]
        return None if self._network_file else max(previews, key=lambda preview: bool(preview.species), default=None)

    @property
    def _is_understood(self) -> bool:
        """Whether there are files, and it is known what each is and which network it would go to."""
        kinds = {file.preview.kind for file in self._files.values()}
        has_network = "network" in kinds or kinds.isdisjoint(GENE_KINDS) or self._genes is not None
        return bool(kinds) and "" not in kinds and has_network

    @property
    def _target(self) -> str:
        """The stored network that tables, lists and annotations go to. It is empty if there is none."""
        if (genes := self._genes) is None:
            return self._current_network
        return (genes.proposal or "") if self._chosen_target is None else self._chosen_target

    @property
    def _fetches(self) -> bool:
        return self._genes is not None and not self._target

    @property
    def _sources(self) -> dict[str, str]:
        return {name: title for name, title in SOURCES.items() if self._current_network or name in NEW_NETWORKS}

    @property
    def _species_choice(self) -> SpeciesChoice:
        """The user's choice of species, or else what the genes or the network suggest."""
        if self._species:
            return self._species
        if self._files:
            return SpeciesChoice(genes.species if (genes := self._genes) else "")
        adds = self._source and self._source not in NEW_NETWORKS
        return SpeciesChoice(self.session.snapshot.derived(own_species) if adds else "")

    def _stored_names(self) -> set[str]:
        return {network.name for network in self.session.server_state.store.networks()}

    def _suggested_name(self, file: DroppedFile, replace: bool) -> str:
        """Return the file's own name if it is free or may be replaced, and otherwise the next free one."""
        stem = default_name(Path(file.upload.name.replace("\\", "/")))[:190]
        return stem if replace else free_name(stem, self._stored_names())

    def _name_for(self, species: str) -> str:
        organism = model_organism(species)
        return free_name(string_network_name(organism.name if organism else species)[:190], self._stored_names())

    def on_open(self) -> None:
        self._open = True

    def on_close(self) -> None:
        """Hide the dialog and discard its files, unless an import is running, which goes on."""
        self._open, self.state.add = False, ""
        if not self._import_job:
            self.close()

    def on_add(self, tickets: object) -> None:
        """Add the uploads that the tickets stand for, and preview all the files again."""
        self._add(list(map(self.session.server_state.uploads.claim, tickets if isinstance(tickets, list) else [])))

    def on_paste(self, text: str) -> None:
        """Take a pasted text as a file: a table if it starts with the heading of a fold change, and else a list."""
        text, self._open = str(text).strip("\r\n"), True
        if not text.strip():
            self._error = "The list is empty. Paste one gene on each line."
            return
        headings = re.split(r"[\t,;]", text.partition("\n")[0][:5000])
        is_table = any((column_role(heading) or [""])[0] == "effect" for heading in headings)
        upload = Upload("pasted-results.txt" if is_table else "pasted-genes.txt", text.encode(errors="replace"))
        self._add([upload], "table" if is_table else "list")

    def _add(self, uploads: list[Upload | None], kind: str = "") -> None:
        self._open, self._error = True, ""
        if not self._files and not self._import_job:
            self._species, self._chosen_target = None, None
        for upload in uploads:
            if upload is None:
                self._error = "That file is no longer on the server. Add it again."
            elif refusal := self._refusal(upload):
                self._error = refusal
                upload.discard()
            else:
                size = size_text(upload.path.stat().st_size)
                self._files[secrets.token_hex(8)] = DroppedFile(upload, size, FilePreview(kind))
        self._start_preview()

    def _refusal(self, upload: Upload) -> str:
        """Return why an upload cannot join the dialog's files, or the empty text if it can."""
        if self._import_job:
            return "Wait for this import first."
        if len(self._files) >= MAX_FILES:
            return f"Add up to {MAX_FILES} files at once."
        for file in self._files.values():
            if filecmp.cmp(file.upload.path, upload.path, shallow=False):
                return f"{upload.name} is a duplicate of {file.upload.name}, which is here already."
        return ""

    def on_replacing(self, value: bool) -> None:
        self._replacing = value is True

    def on_destination(self, value: str) -> None:
        """Show the genes on ``network:NAME``, or on STRING's network of ``species:NAME``."""
        kind, _, name = str(value).partition(":")
        if self._import_job or not name:
            return
        if kind == "species":
            self._chosen_target = ""
            self.on_species(name)
        elif name in self._stored_names():
            self._chosen_target = name
        self._error = ""
        self._start_preview()

    def on_species(self, value: str) -> None:
        if value == OTHER_SPECIES or model_organism(str(value)):
            self._species, self._error = SpeciesChoice(str(value)), ""

    def on_species_name(self, value: str) -> None:
        self._species, self._error = SpeciesChoice(OTHER_SPECIES, str(value)), ""
        if any(file.preview.error for file in self._files.values()):
            self._start_preview()

    def on_source(self, value: str) -> None:
        self._source, self._species, self._error = str(value) if str(value) in self._sources else "", None, ""

    def on_fetch(self, uuid: str = "", title: str = "") -> None:
        """Start the job that fetches the chosen public source. ``title`` is the name for a network from NDEx."""
        source, store, self._error = self._source, self.session.server_state.store, ""
        if self._import_job or self._files or source not in self._sources:
            return
        try:
            if source == "ndex":
                arguments, network = {"species": "", "uuid": checked_uuid(str(uuid))}, str(title).strip()
            else:
                arguments = {"species": (species := self._species_choice.require()), "uuid": ""}
                network = self._name_for(species) if source == "string" else self._current_network
            step = JobStep("upload.public_sources.fetch_source", {"source": source, **arguments})
            replaced = [(ANNOTATION, source)] if source in _TERM_SOURCES else []
            foresee = partial(foresee_replacing, store.path, network, replaced)
            begin = partial(self._start_fetch, JobSpec(store.path, network, (step,), "Download"))
            self.session.ask(ConfirmationPrompt(f"Replace the annotations {source}?", foresee, {"Replace": begin}))
        except FabricmapError as error:
            self._fail(str(error))

    def _start_fetch(self, spec: JobSpec) -> None:
        self.outdated = True
        job = self._import_job = self.session.server_state.jobs.start(spec)
        job.watch(lambda: self.session.submit(partial(self._on_fetch_update, job)))

    def _on_fetch_update(self, job: Job) -> None:
        self.outdated = True
        if job is not self._import_job or job.status == "running":
            return
        self._import_job = None
        if job.status == "failed":
            self._fail(job.error)
        elif job.status == "done":
            if job.spec.steps[0].arguments["source"] in NEW_NETWORKS:
                self.state.param.update(view="node-link", tab="details")
                self.session.open_network(job.result["network"])
            for notice in job.result["notices"]:
                self.session.notify(notice)
            self.session.notify_changes(job)
            self.on_close()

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
        if self._import_job or not self._is_understood:
            return
        server_state, file, self._error = self.session.server_state, self._network_file, ""
        try:
            species = self._species_choice.require() if self._fetches else None
            if file:
                network = str(title).strip() or self._suggested_name(file, replace is True)
                check_new_network(server_state.store.path, network, replace is True)
            else:
                network = self._name_for(species) if species else self._target
            foresee = partial(foresee_replacing, server_state.store.path, network, None if file else ())
            begin = partial(self._start_import, network, replace=bool(file) and replace is True, species=species)
            self.session.ask(ConfirmationPrompt(f"Replace the network {network}?", foresee, {"Replace": begin}))
        except FabricmapError as error:
            self._fail(str(error))

    def _start_import(self, network: str, **options: Any) -> None:
        self._stop_preview()
        self.outdated = True
        try:
            self._import_job = self._start(self.session.server_state.jobs, network, keep=True, **options)
        except FabricmapError as error:
            self._fail(str(error))

    def on_cancel(self) -> None:
        if self._import_job:
            self._import_job.cancel()

    def close(self) -> None:
        self._stop_preview()
        for dropped in self._files.values():
            dropped.upload.discard()
        self._files, self._error, self._replacing = {}, "", False
        self._chosen_target, self._species, self._source = None, None, ""

    def _start_preview(self) -> None:
        if self._import_job:
            return
        self._stop_preview()
        self._previewed_from, chosen = self._current_network, self._chosen_target
        for dropped in self._files.values():
            dropped.forget_outcome()
        if self._files:
            network, previews = chosen or self._current_network or "new", self.session.server_state.previews
            options = {"replace": False, "propose": chosen is None, "species": "" if chosen == "" else None}
            try:
                self._preview_job = self._start(previews, network, keep=False, **options)
            except FabricmapError as error:
                self._fail(str(error))

    def _stop_preview(self) -> None:
        job, self._preview_job = self._preview_job, None
        if job:
            job.cancel()

    def _start(self, jobs: JobQueue, network: str, **options: Any) -> Job:
        """Start a job that reads all the files: an import or a preview, as ``options`` tell ``read_files``."""
        files = list(self._files.values())
        forms = [(file.preview.kind, file.form_values) for file in files]
        uploads = {f"file{index}": file.upload.duplicate() for index, file in enumerate(files)}
        step = JobStep("upload.read_job.read_files", {"forms": forms, **options, **uploads})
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
            self.session.notify_changes(job)
            self._show(job.spec.network)

    def _fail(self, message: str) -> None:
        is_download = message.startswith(("http://", "https://"))  # An address must not get a capital.
        self._open, self._error = True, f"The download failed at {message}" if is_download else sentence(message)

    def _show(self, network: str) -> None:
        """Close the dialog after an import, say what was imported, and show it."""
        session, is_new, fetched = self.session, self._network_file is not None, self._fetches
        files = [(file.upload.name, file.preview) for file in self._files.values() if file.preview.kind != "ontology"]
        self.on_close()
        if is_new or network != self.state.network:
            self.state.param.update(view="fabric" if is_new else "node-link", tab="details")
            session.open_network(network)
        if fetched:
            session.show("node-link", "regions")
        if stored := [preview.summary for _, preview in files if preview.kind != "list"]:
            session.notify(" ".join([f"Imported into {network}:", *stored]))
        if matched := [MatchedFile(network, name, preview) for name, preview in files if preview.matches]:
            self.state.matched_files = matched
        # The user need not have waited for the preview, so what a table has done to earlier ones is said again.
        for warning in (warning for _, preview in files for warning in preview.warnings):
            if _ABOUT_EARLIER_TABLES.match(warning):
                session.notify(warning)
        show_genes(session, [preview for _, preview in files], with_network=is_new)


class Invitation(Card):
    """The banner on the demo's map that invites the user to drop in data of their own."""

    slot, template, watches = "stage", "upload/invitation.html", NETWORK_FIELDS
    mutates = True
    _dismissed = False

    def context(self) -> dict[str, Any] | None:
        return {} if self.session.server_state.shows_demo and not self._dismissed else None

    def on_dismiss(self) -> None:
        self._dismissed = True
