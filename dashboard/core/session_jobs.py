"""Starting a job for a visitor, following it, and showing what it made."""

from collections.abc import Callable, Mapping
from typing import Any

from ...compute.jobs.layout import load_method
from ...compute.parameters import make_parameters
from ...store.network.network import check_name
from ...store.schema.clusters import KIND
from ...tiles.service import kind_of
from ..job_queue.jobs import Job, Order, Step
from ..uploaded_files import Upload
from .session import Visit


def start(visit: Visit, title: str, *steps: Step, then: Callable[[], None] | None = None) -> Job:
    """Run steps on the visitor's network. ``then`` is called once they are done, if that network is still shown."""
    job = visit.site.jobs.start(Order(visit.atlas.store.path, visit.state.network, steps, title))
    follow(visit, job, then)
    return job


def start_layout(
    visit: Visit, method: str, options: Mapping[str, Any] | None = None, *, name: str = "", seed: int = 0
) -> Job:
    """Compute a layout, and show it when it is done. Bad options are refused at once."""
    name, options = name or method, dict(options or {})
    check_name("layout", name)
    named = {key: it.name if isinstance(it, Upload) else it for key, it in options.items()}
    make_parameters(load_method(method).Parameters, named)

    def show() -> None:
        visit.show(kind_of(visit.loaded.network.record.result("layout", name)), name)

    step = Step("layout", {"method": method, "name": name, "seed": seed, **options})
    return start(visit, f"Layout {name}", step, then=show)


def start_first_node_link(visit: Visit, then: Callable[[], None] | None = None) -> Job:
    """What a node-link map needs: the layout ``force``, and clusters for its colours."""
    if job := coming_layouts(visit).get("force"):
        follow(visit, job, then)
        return job
    clustering = [] if KIND in visit.loaded.network.record.results else [Step("cluster", {}, 0.15)]
    return start(visit, "Layout force", *clustering, Step("layout", {"method": "force"}), then=then)


def running(visit: Visit) -> list[Job]:
    """Everybody's jobs on the visitor's network."""
    here = visit.atlas.store.path, visit.state.network
    return [it for it in visit.site.jobs.running() if (it.order.store, it.order.network) == here]


def coming_layouts(visit: Visit) -> dict[str, Job]:
    """By the name under which each will be stored."""
    steps = ((step, job) for job in running(visit) for step in job.order.steps if step.function == "layout")
    return {step.arguments.get("name") or step.arguments["method"]: job for step, job in steps}


def follow(visit: Visit, job: Job, then: Callable[[], None] | None = None) -> None:
    """Keep a job in ``state.jobs`` while it runs, and afterwards if it fails."""
    state = visit.state

    def update() -> None:
        nonlocal then
        if job.status in ("done", "cancelled"):
            state.jobs = [it for it in state.jobs if it is not job]
        state.param.trigger("jobs")
        if job.status == "done" and then:
            finish, then = then, None
            if state.network == job.order.network:
                visit.settle()
                finish()
            else:
                visit.notify(f"{job.order.title} of {job.order.network} is done.")

    if job not in state.jobs:
        state.jobs = [*state.jobs, job]
    job.watch(lambda: visit.submit(update))
