"""What follows an import: the map is lit or the list selected, and a card tells how the rows matched."""

from pathlib import PurePath
from typing import Any, NamedTuple

from ...store.errors import NotFound
from ...store.network.contrasts import contrasts_of
from ...store.network.default_layouts import default_node_link
from ...store.network.variables import ATTRIBUTE
from ...store.readers.streams.compression import inner_name
from ..core.component import Card, whole_number
from ..core.experiment import light_experiment, module_maps
from ..core.session import Session
from ..core.session_jobs import pending_layouts, start_layout
from ..shell.search import select_listed
from .preview import FilePreview


class MatchedFile(NamedTuple):
    """A table or a list that the visitor has imported into a network."""

    network: str
    name: str
    preview: FilePreview


def show_genes(session: Session, previews: list[FilePreview], *, with_network: bool) -> None:
    """Light the map by the last of the imported tables, and select the genes of the lists.

    A table that came with its network lights it only if it holds an experiment.
    """
    session.reconcile()
    columns = [column for preview in reversed(previews) for column in preview.measures]
    effects = {contrast.effect for contrast in session.snapshot.derived(contrasts_of)}
    if effect := next((column for column in columns if column in effects), None):
        light_experiment(session, effect)
        suits_regions = session.snapshot.derived(default_node_link) == "regions"
        if suits_regions and not module_maps(session) and "regions" not in pending_layouts(session):
            start_layout(session, "regions")
    elif columns and not with_network:
        session.state.colour = ATTRIBUTE + columns[0]
    if names := [name for preview in previews for name in preview.listed]:
        select_listed(session, names)
        session.state.tab = "details"


class MatchReport(Card):
    """The line at the foot of the side panel that counts an import's matches, and offers them as a file."""

    slot, template, watches = "side", "upload/matches.html", ("network", "tab", "matched_files")

    def context(self) -> dict[str, Any] | None:
        files = [file for file in self.state.matched_files if file.network == self.state.network]
        return {"files": files} if files and self.state.tab in ("details", "results") else None

    def on_download(self, file: str) -> None:
        if not (files := self.state.matched_files):
            raise NotFound("that report is no longer kept", cure="Add the file again.")
        matched = files[whole_number(file, "the file", len(files))]
        stem = inner_name(PurePath(matched.name).name).stem
        self.session.download(f"{stem}-matches.csv", matched.preview.matches.encode())
