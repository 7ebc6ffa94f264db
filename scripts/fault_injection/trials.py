"""Harm every kind of job at random moments, and check the store after each.

Each trial first runs its job unharmed on a copy, so it knows the only two states that the store may be left in.
In a quarter of them, a second process commits at the same time. Needs fork, so Linux or macOS.

\b
Example:
  python -m fabricmap.scripts.fault_injection.trials --trials 600 --seed 1
"""

import json
import random
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any

import click
import duckdb
from tabulate import tabulate

from ... import compute
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.commits import VIEWS
from ...store.storage.manifest import read_manifest
from ...store.store import Store
from .inject import KINDS, Child, Fault, Outcome
from .synthetic_inputs import Inputs, write_inputs

JOBS: dict[str, Callable[[Store, Inputs, int], object]] = {
    "ingest": lambda store, files, seed: compute.ingest(store, files.edges, name="first", replace=True),
    "attach": lambda store, files, seed: compute.attach(store, "first", files.nodes),
    "annotate": lambda store, files, seed: compute.annotate(store, "first", files.terms, ontology=files.ontology),
    "layout": lambda store, files, seed: compute.layout(store, "first", ("force", "clustered")[seed % 2], seed=seed),
    "cluster": lambda store, files, seed: compute.cluster(store, "first", seed=seed),
    "combine": lambda store, files, seed: compute.combine(store, ["first", "second"], name="made", replace=True),
    "extract": lambda store, files, seed: compute.extract(
        store, "first", files.names[seed % 7 :: 2], name="made", layout="fabric", replace=True
    ),
    "remove": lambda store, files, seed: store.remove("made", layout="fabric" if seed % 2 else None),
}
_ALWAYS_THERE = {"manifest.json", "reserve", VIEWS, "writers.lock"}


class Broken(click.ClickException):
    pass


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Broken(complaint)


def contents(store: Store) -> dict[str, Any]:
    """All that is stored, without what differs between two runs of one job: times, versions and file names."""

    def tables(owner: Any) -> dict[str, tuple[int, int]]:
        return {name: (file.size, file.crc32) for name, file in owner.tables.items()}

    return {
        name: (
            tables(network),
            {
                (kind, title): (json.dumps(it.parameters), network.is_stale(it), tables(it))
                for kind, results in network.results.items()
                for title, it in results.items()
            },
        )
        for name, network in read_manifest(store.path).networks.items()
    }


def check_opens(store: Store) -> None:
    """By its checksums, through its own views, and as a plain DuckDB client opens it."""
    require(not len(damaged := store.verify()), f"damaged files: {damaged.to_pylist()}")
    query = "SELECT (SELECT sum(edges) FROM networks) = (SELECT count(*) FROM edges)"
    require(store.sql(query)[0][0].as_py(), "the views lack edges")
    with chdir(store.path), duckdb.connect(config={"autoinstall_known_extensions": False}) as plain:
        plain.execute((store.path / VIEWS).read_text(encoding="utf-8"))


def check_clean(store: Store, temporary: Path) -> None:
    named = _ALWAYS_THERE | {file.path for _, file in read_manifest(store.path).files()}
    found = {it.relative_to(store.path).as_posix() for it in store.path.rglob("*") if it.is_file()}
    require(found <= named, f"left in the store: {sorted(found - named)}")
    require(not (left := list(temporary.iterdir())), f"left in the temporary folder: {left}")


class Trials:
    def __init__(self, folder: Path, seed: int) -> None:
        self.rng = random.Random(seed)
        self.store, self.copy = Store(folder / "store"), Store(folder / "copy")
        self.inputs = [write_inputs(folder / f"inputs-{it}", seed + it, modules=6, size=40) for it in range(4)]
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        tempfile.tempdir = str(self.temporary)
        self.tally = Counter[tuple[str, str, str]]()
        compute.ingest(self.store, self.inputs[0].edges, name="second")
        for variant in (0, 1):  # Whatever a job imports and compiles here, the children inherit.
            for job in JOBS.values():
                job(self.store, self.inputs[variant], variant)

    def run(self, name: str, kind: str, with_rival: bool) -> None:
        store, seed = self.store, self.rng.randrange(1000)
        files = self.rng.choice(self.inputs)
        if name == "remove":
            self._must_succeed(partial(JOBS["extract"], store, files, seed))
        before = contents(store)
        shutil.rmtree(self.copy.path, ignore_errors=True)
        shutil.copytree(store.path, self.copy.path)
        unharmed = self._must_succeed(partial(JOBS[name], self.copy, files, seed))
        after = contents(self.copy)

        harm = self._choose(kind, unharmed)
        rival = Child(partial(self._rival, store, seed), Fault()) if with_rival else None
        outcome = Child(partial(JOBS[name], store, files, seed), harm).wait()
        try:
            if rival:
                require((other := rival.wait()).ending == "done", f"the second writer failed: {other}")
            found = contents(store)
            if rival:
                require(f"rival {seed}" in found, "the second writer's commit is lost")
                del found[f"rival {seed}"]
            self._check(outcome, harm, found == before, found == after)
            check_opens(store)
            # Half the time, leftovers stay for the next trial to meet.
            if rival or self.rng.random() < 0.5:
                self._must_succeed(partial(self._commit_and_undo, store, seed, add=not rival))
                require(contents(store) == found, "a later commit changed what it should not")
                check_clean(store, self.temporary)
        except Broken as error:
            raise Broken(f"{name}, {harm}, {outcome}: {error.message}") from None
        self.tally[name, kind, "ended first" if outcome.ending == "done" else "old" if found == before else "new"] += 1

    def _choose(self, kind: str, unharmed: Outcome) -> Fault:
        if kind == "kill at a time":
            return Fault(kind, self.rng.uniform(0, unharmed.seconds))
        if kind == "short write":
            return Fault(kind, int(2 ** self.rng.uniform(7, 14)))
        return Fault(kind, self.rng.randrange(unharmed.steps))

    @staticmethod
    def _check(outcome: Outcome, harm: Fault, is_old: bool, is_new: bool) -> None:
        allowed = ("done", "killed" if harm.kind.startswith("kill") else "refused")
        require(outcome.ending in allowed, "the job did not end cleanly")
        require(is_old or is_new, "the store is between two commits")
        if outcome.ending == "done" or "the change is made" in outcome.message:
            require(is_new, "a commit is lost")
        elif outcome.ending == "refused":
            require(is_old, "a job that failed has changed the store")
            require("No space left" in outcome.message or "too large" in outcome.message, "the cause is not named")

    def _rival(self, store: Store, seed: int) -> None:
        compute.ingest(store, self.inputs[0].edges, name=f"rival {seed}")

    def _commit_and_undo(self, store: Store, seed: int, add: bool) -> None:
        if add:
            self._rival(store, seed)
        store.remove(f"rival {seed}")
        with TempDir():
            pass

    @staticmethod
    def _must_succeed(job: Callable[[], object]) -> Outcome:
        outcome = Child(job, Fault()).wait()
        require(outcome.ending == "done", f"an unharmed job failed: {outcome}")
        return outcome


@click.command(help=__doc__)
@click.option("--trials", "count", default=640, show_default=True, help="32 try each job with each harm once.")
@click.option("--seed", default=0, show_default=True)
def main(count: int, seed: int) -> None:
    with TempDir() as folder:
        trials = Trials(folder, seed)
        plan = [(name, kind) for name in JOBS for kind in KINDS]
        for number in range(count):
            if not number % len(plan):
                trials.rng.shuffle(plan)
            trials.run(*plan[number % len(plan)], with_rival=trials.rng.random() < 0.25)
    states = ("old", "new", "ended first")
    rows = [[kind, *(sum(trials.tally[name, kind, it] for name in JOBS) for it in states)] for kind in KINDS]
    click.echo(tabulate(rows, ["harm", "last commit stands", "new commit stands", "job succeeded"]))
    click.echo(f"The store was whole after all {count} trials.")


if __name__ == "__main__":
    main()
