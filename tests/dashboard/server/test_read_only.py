"""What no action may do: change a read-only server, or open a path or an address."""

import inspect
import os

import pytest

from fabricmap import compute
from fabricmap.dashboard.core.component import Component
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.core.session_jobs import start
from fabricmap.dashboard.details.selection_tools import SelectionTools
from fabricmap.dashboard.job_queue.jobs import JobQueue, JobSpec, JobStep
from fabricmap.dashboard.layouts.card import LayoutsCard
from fabricmap.dashboard.layouts.first_layout import FirstLayout
from fabricmap.dashboard.map.subsets import Subsets
from fabricmap.dashboard.networks.combine import CombineCard
from fabricmap.dashboard.networks.extract import ExtractCard
from fabricmap.dashboard.page import COMPONENTS
from fabricmap.dashboard.saving.cytoscape import CytoscapeCard
from fabricmap.dashboard.shell.search import Search
from fabricmap.store import FabricmapError, Store
from fabricmap.store.readers.streams.source import open_source
from fabricmap.store.runtime.permissions import restricted
from fabricmap.store.storage.manifest import read_manifest
from support.graphs import store_graph
from support.visitors import Visitor, eventually


@pytest.fixture
def server_state(store, cytoscape, monkeypatch):
    monkeypatch.setenv("FABRICMAP_CYTOSCAPE", cytoscape.url)
    store_graph(store, "other", [("a", "c")])
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    before = read_manifest(store.path)
    server_state = ServerState(store, read_only=True)
    yield server_state
    assert (read_manifest(store.path), server_state.jobs.running()) == (before, [])


class Forgetful(Component):
    """Says nothing of what it changes."""

    module, slot = "card.js", "side"

    def content(self):
        return None

    def on_do(self, work):
        work(self.session)


@pytest.mark.parametrize(
    "work",
    [
        lambda session: session.server_state.store.remove("net"),
        lambda session: compute.layout(Store(session.server_state.store.path), "net", "fabric", name="more"),
        lambda session: start(session, "Clusters", JobStep("cluster", {})),
        lambda session: compute.selected_in_cytoscape(),
    ],
)
def test_an_action_that_forgets_the_mode_is_refused_all_the_same(server_state, work):
    assert "read-only" in Visitor(server_state, [Forgetful]).do(Forgetful, "do", work=work)


def test_the_controls_are_gone_and_their_actions_refused(server_state):
    visitor = Visitor(server_state, network="net", tab="layouts")
    visitor.do(Search, "find", text="b", add=False)
    visitor.do(SelectionTools, "subset")
    assert "Whole network" in visitor.sees(Subsets)
    assert "<form" not in visitor.sees(Subsets) + visitor.sees(LayoutsCard) + visitor.sees(CombineCard)
    assert "read-only" in visitor.do(ExtractCard, "save", name="part")
    assert "read-only" in visitor.do(LayoutsCard, "start", seed="0")
    assert "read-only" in visitor.do(CombineCard, "combine", name="both", **{"with other": True})
    assert "read-only" in visitor.do(CytoscapeCard, "send")


def test_a_view_without_its_layout_says_so_and_computes_nothing(server_state):
    visitor = Visitor(server_state, network="net", view="node-link")
    assert "read-only" in visitor.sees(FirstLayout)
    assert visitor.notices == []


@pytest.mark.slow
def test_no_action_of_any_component_changes_the_store(server_state):
    visitor = Visitor(server_state, network="net")
    actions = [(component, name) for component in COMPONENTS for name in dir(component) if name.startswith("on_")]
    assert len(actions) > 50
    for component, name in actions:
        parameters = list(inspect.signature(getattr(component, name)).parameters.values())[1:]
        visitor.do(
            component,
            name[3:],
            **{parameter.name: "1" for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD},
        )


@pytest.mark.parametrize(("value", "read_only"), [("1", True), ("yes", True), ("0", False), ("", False)])
def test_the_environment_switches_it_on(store, monkeypatch, value, read_only):
    monkeypatch.setenv("FABRICMAP_READ_ONLY", value)
    assert ServerState(store).read_only == read_only


def test_a_store_that_cannot_be_written_is_read_only(store, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    assert ServerState(Store(tmp_path / "file" / "store")).read_only
    store_graph(store, "net", [("a", "b")])
    assert not ServerState(store).read_only
    # Permissions do not bind root.
    monkeypatch.setattr(os, "access", lambda path, mode: path != store.path / "data")
    assert ServerState(store).read_only


def test_an_empty_read_only_store_shows_the_demo_and_is_not_made(store):
    visitor = Visitor(ServerState(store, read_only=True), [])
    assert (visitor.state.network, visitor.notices, store.path.exists()) == ("demo", [], False)


def test_no_action_can_open_a_path_or_an_address(store, tmp_path, cytoscape):
    store_graph(store, "net", [("a", "b")])
    (tmp_path / "names.txt").write_text("a\n")
    visitor = Visitor(ServerState(store), [Forgetful])
    for location in (str(tmp_path / "names.txt"), str(tmp_path / "absent"), cytoscape.url, "-"):
        told = visitor.do(
            Forgetful, "do", work=lambda session, source=location: compute.ingest(store, source, name="x")
        )
        assert told == "Only an uploaded file can be read here"


@pytest.mark.slow
def test_a_job_reads_nothing_outside_its_folder(store, tmp_path):
    store_graph(store, "net", [("a", "b")])
    (rows := tmp_path / "rows.noa").write_text("Node Row\na = 1\nb = 0\n")
    job = JobQueue().start(JobSpec(store.path, "net", (JobStep("layout", {"method": "given", "rows": str(rows)}),), ""))
    eventually(lambda: job.status != "running")
    assert job.error == "only an uploaded file can be read here"


@pytest.mark.parametrize("location", ["../outside.sif", "link.sif", "~/inside.sif", "a\0b"])
def test_no_spelling_leads_out_of_the_folder(tmp_path, monkeypatch, location):
    (folder := tmp_path / "job").mkdir()
    monkeypatch.chdir(folder)
    for path in (tmp_path / "outside.sif", folder / "inside.sif"):
        path.write_text("a pp b\n")
    (folder / "link.sif").symlink_to(tmp_path / "outside.sif")
    with restricted(folder=folder):
        with open_source("inside.sif") as source:
            assert source.head == "a pp b\n"
        with pytest.raises(FabricmapError, match="only an uploaded file"), open_source(location):
            pass
