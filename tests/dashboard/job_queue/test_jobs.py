"""Jobs in processes of their own, and the forms that start them."""

import json
import subprocess
import sys
import threading

import pytest

from fabricmap.compute.jobs.layout import load_method
from fabricmap.compute.layouts import METHODS
from fabricmap.compute.parameters import options_of
from fabricmap.dashboard.core.forms import field_of, read_form
from fabricmap.dashboard.job_queue import jobs
from fabricmap.dashboard.job_queue.jobs import JobQueue, JobSpec, JobStep
from fabricmap.dashboard.messages import PAGE
from fabricmap.dashboard.uploaded_files import Upload
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.text.interfaces import speaking_to
from support.browser import PATIENCE
from support.graphs import store_graph
from support.placed import communities

ENDLESS = JobStep("layout", {"method": "force", "iterations": 100_000})


@pytest.fixture
def make_spec(store):
    store_graph(store, "net", communities(0, 5000, 20_000)[0])
    return lambda *steps: JobSpec(store.path, "net", steps, "A job")


def until(job, condition):
    reached = threading.Event()
    job.watch(lambda: condition(job) and reached.set())
    assert reached.wait(PATIENCE)
    return job


def finished(job):
    return until(job, lambda watched: watched.status != "running")


def layouts(store):
    return Network.open(store, "net").record.results["layout"]


@pytest.mark.slow
def test_an_upload_of_any_name_reaches_the_method_as_a_file(store):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    rows = Upload("../my rows.noa", b"Node Row\na = 2\nb = 1\nc = 0\n")
    job = finished(
        JobQueue().start(JobSpec(store.path, "net", (JobStep("layout", {"method": "given", "rows": rows}),), ""))
    )
    assert (job.status, job.error) == ("done", "")
    assert layouts(store)["given"].parameters["rows"] == "rows/_my_rows.noa"


@pytest.mark.slow
def test_a_failed_job_gives_its_cause_and_stores_nothing(store, make_spec):
    job = finished(
        JobQueue().start(make_spec(JobStep("layout", {"method": "fabric", "name": "x", "start": ["nobody"]})))
    )
    assert job.status == "failed"
    assert "nobody" in job.error
    assert list(layouts(store)) == ["fabric"]


@pytest.mark.slow
def test_a_job_is_shared_waits_its_turn_and_can_be_cancelled(store, make_spec, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_RUNNING", 1)
    monkeypatch.setattr(jobs, "MOST_WAITING", 1)
    server = JobQueue()
    first = until(server.start(make_spec(ENDLESS)), lambda job: job.done > 0)
    assert server.start(make_spec(ENDLESS)) is first
    second = server.start(make_spec(JobStep("layout", {"method": "fabric", "name": "second"})))
    with pytest.raises(FabricmapError, match="too many jobs"):
        server.start(make_spec(JobStep("cluster", {})))
    assert second.stage == "Waiting for other jobs"
    first.cancel()
    assert (first.status, finished(second).status) == ("cancelled", "done")
    assert (sorted(layouts(store)), server.running()) == (["fabric", "second"], [])


@pytest.mark.slow
def test_a_job_ends_when_its_server_does(store, make_spec, tmp_path):
    line = json.dumps({"store": str(store.path), "network": "net", "steps": [ENDLESS], "folder": str(tmp_path)})
    command = [sys.executable, "-m", "fabricmap.dashboard.job_queue.worker"]
    ended = subprocess.run(command, input=line + "\n", text=True, capture_output=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stderr, list(layouts(store))) == (1, "", ["fabric"])


@pytest.mark.parametrize("method", METHODS)
def test_an_untouched_form_gives_the_defaults(method):
    options = options_of(load_method(method).Parameters)
    fields = [field_of(option, {}) for option in options]
    sent = {
        field.name: field.value if field.kind == "checkbox" else None if field.kind == "file" else str(field.value)
        for field in fields
    }
    assert read_form(options, sent) == {
        option.name: option.default for option in options if option.default not in (None, ())
    }
    assert not any("--" in field.help or "[default" in field.help for field in fields)


@pytest.mark.parametrize(
    ("method", "name", "value", "cause"),
    [
        ("given", "rows", "rows.noa", "must be an uploaded file"),
        ("given", "rows", {"name": "x", "content": "?"}, "must be an uploaded file"),
        ("lmds", "k", "5, five", "“K” must be a whole number"),
        ("lmds", "lambda_", "2", "“Lambda” must be at most 1"),
        ("lmds", "lambda_", "nan", "finite"),
        ("fragviz", "mode", "quick", "must be one of"),
    ],
)
def test_a_bad_field_is_refused_with_its_cause(method, name, value, cause):
    with speaking_to(PAGE), pytest.raises(FabricmapError, match=cause):
        read_form(options_of(load_method(method).Parameters), {f"option-{name}": value})
