"""Starting a job for a visitor, following it, and showing what it made."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...compute.jobs.layout import load_method
from ...compute.parameters import make_parameters
from ...store.network.default_layouts import default_node_link
from ...store.network.network import check_name
from ...store.schema.clusters import KIND
from ...store.storage.comparison import foresee_replacing
from ...tiles.service import kind_of
from ..job_queue.jobs import Job, JobSpec, JobStep
from ..uploaded_files import Upload
from .confirmation_prompt import ConfirmationPrompt
from .session import Session


def start(session: Session, title: str, *steps: JobStep, then: Callable[[], None] | None = None) -> Job:
    """Start a job on the visitor's network. ``then`` is called when it is done, if that network is still shown."""
    job = session.server_state.jobs.start(JobSpec(session.tile_service.store.path, session.state.network, steps, title))
    follow(session, job, then)
    return job


def start_replacing(
    session: Session, title: str, step: JobStep, results: list[tuple[str, str]], then: Callable[[], None]
) -> None:
    """Start a job that stores ``results``, by kind and name. If it would replace any, ask the visitor first."""
    spec = JobSpec(session.tile_service.store.path, session.state.network, (step,), title)

    def begin() -> None:
        follow(session, session.server_state.jobs.start(spec), then)

    def discard_uploads() -> None:
        for value in step.arguments.values():
            if isinstance(value, Upload):
                value.discard()

    foresee = partial(foresee_replacing, spec.store, spec.network, results)
    question = f"Replace the {title[:1].lower()}{title[1:]}?"
    session.ask(ConfirmationPrompt(question, foresee, {"Replace": begin}, declined=discard_uploads))


def start_layout(
    session: Session, method: str, options: Mapping[str, Any] | None = None, *, name: str = "", seed: int = 0
) -> None:
    """Compute a layout, and show it when it is done. Bad options are refused at once."""
    name, options = name or method, dict(options or {})
    check_name("layout", name)
    named = {key: value.name if isinstance(value, Upload) else value for key, value in options.items()}
    make_parameters(load_method(method).Parameters, named)

    def show() -> None:
        session.show(kind_of(session.snapshot.network.record.result("layout", name)), name)

    step = JobStep("layout", {"method": method, "name": name, "seed": seed, **options})
    start_replacing(session, f"Layout {name}", step, [("layout", name)], then=show)


def start_first_node_link(session: Session, then: Callable[[], None] | None = None) -> Job:
    """Start what a node-link map needs: the layout that suits the network, and clusters to colour it by."""
    method = session.snapshot.derived(default_node_link)
    if job := pending_layouts(session).get(method):
        follow(session, job, then)
        return job
    is_coloured = method == "regions" or KIND in session.snapshot.network.record.results  # regions finds its modules.
    clustering = [] if is_coloured else [JobStep("cluster", {}, 0.15)]
    return start(session, f"Layout {method}", *clustering, JobStep("layout", {"method": method}), then=then)


def running(session: Session) -> list[Job]:
    """Return the running jobs on the visitor's network, whoever started them."""
    here = session.tile_service.store.path, session.state.network
    return [job for job in session.server_state.jobs.running() if (job.spec.store, job.spec.network) == here]


def pending_layouts(session: Session) -> dict[str, Job]:
    """Return the running jobs that compute a layout, by the name under which it will be stored."""
    steps = ((step, job) for job in running(session) for step in job.spec.steps if step.function == "layout")
    return {step.arguments.get("name") or step.arguments["method"]: job for step, job in steps}


def follow(session: Session, job: Job, then: Callable[[], None] | None = None) -> None:
    """Keep a job in ``state.jobs`` while it runs, and afterwards if it fails."""
    state = session.state

    def update() -> None:
        nonlocal then
        if job.status == "done":
            session.notify_changes(job)
        if job.status in ("done", "cancelled"):
            state.jobs = [other for other in state.jobs if other is not job]
        state.param.trigger("jobs")
        if job.status == "done" and then:
            finish, then = then, None
            if state.network == job.spec.network:
                session.reconcile()
                finish()
            else:
                session.notify(f"{job.spec.title} of {job.spec.network} is done.")

    if job not in state.jobs:
        state.jobs = [*state.jobs, job]
    job.watch(lambda: session.submit(update))
