"""Running one method on many networks or with many seeds, in this process or on a Dask cluster."""

import os
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import pyarrow as pa

from ...store.errors import FabricmapError, not_found
from ...store.executors import task_runner
from ...store.network.network import Network, check_name
from ...store.readers.streams.download import is_url
from ...store.readers.streams.source import STANDARD_INPUT
from ...store.runtime.progress import Progress, silent
from ...store.schema import clusters
from ...store.storage.change_report import ChangeReport, announce, announcing_to
from ...store.storage.commits import new_version
from ...store.storage.undo import part_of_action
from ...store.store import Store
from ..clustering.settings import ClusteringParameters, ClusterSettings
from ..layouts import METHODS
from ..parameters import as_tuple, check_option_names, check_seed, make_parameters, options_of
from .docstrings import documented
from .layout import layout, load_method

CLUSTERINGS = {"cluster": "louvain", "modules": clusters.MODULES}
"""The methods of a batch that are no layouts, each with the method of ``cluster`` that it stands for."""


class _BatchTask(NamedTuple):
    """One job of a batch, which can be sent to a worker."""

    store: Store
    network: str
    method: str
    name: str
    seed: int
    options: dict[str, Any]
    action: str
    """The mark by which the whole batch is undone at once."""


@documented()
def batch(
    store: Store,
    networks: str | Iterable[str],
    method: str,
    *,
    seeds: int | Iterable[int] = (0,),
    name: str | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> pa.Table:
    """Run a layout method, or a clustering, on each of several networks with each of several seeds.

    A job that fails with a ``FabricmapError``, say for want of annotations, does not stop the others.

    Parameters
    ----------
    {store}
    networks
        The names of stored networks, or one name.
    method
        A method of ``layout``, ``"cluster"`` for Louvain's clusters, or ``"modules"``.
    seeds
        The random seeds, or one seed. A clustering takes only one, because a network keeps one of each kind.
    name
        The name to store each layout under. By default, it is the method's name. With several seeds, the layouts are
        called ``NAME-SEED``. A clustering takes no name.
    scheduler
        The address of a Dask scheduler whose workers share the store's folder. By default, the jobs run one after
        another in this process.
    {progress}
    **options
        The method's own options, as ``layout`` or ``cluster`` takes them.

    Returns
    -------
    pyarrow.Table
        One row per job: ``network``, ``result``, ``seed``, ``seconds``, ``error`` (why the job failed, or null), and
        then the result's quality measures.

    Stores
    ------
    What ``layout`` or ``cluster`` stores, such as a row of the SQL view ``layouts`` or ``clusterings``. Each job
    commits its own result. What the jobs replace is reported once, and ``Store.undo`` brings all of it back.

    Examples
    --------
    >>> batch(Store(), "yeast", "lmds", seeds=range(10), scheduler="tcp://head:8786")
    """
    networks = list(dict.fromkeys(as_tuple(networks)))
    seeds = list(dict.fromkeys(map(check_seed, as_tuple(seeds))))
    if not networks or not seeds:
        raise FabricmapError("a batch needs at least one network and one seed")
    for network in networks:
        Network.open(store, network)
    if method in CLUSTERINGS:
        _check_clustering(method, seeds, name, options)
        names = {seeds[0]: CLUSTERINGS[method]}
    elif method in METHODS:
        options, stem = _portable_options(method, options), method if name is None else name
        names = {seed: f"{stem}-{seed}" if len(seeds) > 1 else stem for seed in seeds}
        for layout_name in (stem, *names.values()):
            check_name("layout", layout_name)
    else:
        raise not_found("method", method, [*METHODS, *CLUSTERINGS])

    action, changes = new_version(), []
    jobs = [
        _BatchTask(store, network, method, names[seed], seed, options, action) for network in networks for seed in seeds
    ]
    rows: dict[tuple[str, int], dict[str, Any]] = {}
    progress(f"0 of {len(jobs):,} jobs", 0.0)
    try:
        with task_runner(store.path, scheduler, threads=False) as run_tasks:  # A job takes all cores by itself.
            for job, (row, reports) in run_tasks(_run_job, jobs):
                rows[job.network, job.seed] = row
                changes += reports
                progress(f"{len(rows):,} of {len(jobs):,} jobs", len(rows) / len(jobs))
    finally:
        announce(_merged(changes))
    ordered = [rows[job.network, job.seed] for job in jobs]
    columns = dict.fromkeys(column for row in ordered for column in row)
    return pa.table(
        {
            column: pa.array([row.get(column) for row in ordered], pa.string() if column == "error" else None)
            for column in columns
        }
    )


def _check_clustering(method: str, seeds: list[int], name: str | None, options: dict[str, Any]) -> None:
    """Raise an error, before any job starts, if the clustering cannot take these arguments."""
    if len(seeds) > 1 or name is not None:
        raise FabricmapError(f"a network keeps one clustering of each kind, so {method} takes one seed and no name")
    check_option_names(options, [*(option.name for option in options_of(ClusteringParameters)), "namespace_weights"])
    ClusterSettings(**{key: value for key, value in options.items() if value is not None})


def _portable_options(method: str, options: dict[str, Any]) -> dict[str, Any]:
    """Check a layout's options before any job starts, and return them with absolute paths.

    A relative path would not do, because a worker has a working folder of its own.
    """
    declared = load_method(method).Parameters
    parameters = make_parameters(declared, options)
    checked = {name: getattr(parameters, name) for name in options}
    for option in options_of(declared):
        if option.file and (file := checked.get(option.name)) and not is_url(file):
            if file == STANDARD_INPUT:
                raise FabricmapError(f"{option.spelled} must be a file: each job of a batch reads it")
            checked[option.name] = os.path.abspath(os.path.expanduser(file))  # noqa: PTH100, PTH111
    return checked


def _merged(reports: list[ChangeReport]) -> ChangeReport:
    """Return one report for the commits of all jobs."""
    return ChangeReport(
        deleted=sorted(phrase for report in reports for phrase in report.deleted),
        stale=sorted(phrase for report in reports for phrase in report.stale),
        notes=[note for report in reports for note in report.notes],
        kept_bytes=max((report.kept_bytes for report in reports if report.kept_bytes is not None), default=None),
    )


def _run_job(job: _BatchTask) -> tuple[dict[str, Any], list[ChangeReport]]:
    """Run one job, and return its row of the batch's table with the reports of what it replaced."""
    reports: list[ChangeReport] = []
    with part_of_action(job.action), announcing_to(reports.append):
        return _row_of(job), reports


def _row_of(job: _BatchTask) -> dict[str, Any]:
    start, error, quality = time.perf_counter(), None, {}
    try:
        if job.method in CLUSTERINGS:
            from .cluster import cluster

            cluster(job.store, job.network, method=CLUSTERINGS[job.method], seed=job.seed, **job.options)
        else:
            layout(job.store, job.network, job.method, name=job.name, seed=job.seed, **job.options)
        kind = clusters.KIND if job.method in CLUSTERINGS else "layout"
        quality = Network.open(job.store, job.network).record.result(kind, job.name).quality
    except FabricmapError as refusal:
        error = str(refusal)
    seconds = time.perf_counter() - start
    row = {"network": job.network, "result": job.name, "seed": job.seed, "seconds": seconds, "error": error}
    return row | {name: value for name, value in quality.items() if isinstance(value, int | float)}
