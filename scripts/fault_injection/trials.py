"""Inject faults into every kind of job at random moments, and check the store after each.

Each trial first runs its job without a fault on a copy, so it knows the only two states that the store may be left in.
In a quarter of the trials, a second process commits at the same time. This needs fork, so Linux or macOS.

\b
Example:
  python -m fabricmap.scripts.fault_injection.trials --trials 600 --seed 1
"""

import json
import os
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
from ...store.runtime.startup import collect_garbage_less
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.change_report import announcing_to
from ...store.storage.commits import VIEWS
from ...store.storage.manifest import MANIFEST, SPARE, LostManifest, UndoRecord, read_manifest
from ...store.storage.undo import can_undo, kept_files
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
    "undo": lambda store, files, seed: store.undo(),
    "repair": lambda store, files, seed: store.repair(),
}
_ALWAYS_THERE = {MANIFEST, SPARE, "reserve", VIEWS, "writers.lock"}


class CheckFailed(click.ClickException):
    """A check failed after a trial."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise CheckFailed(complaint)


def contents(store: Store) -> dict[str, Any]:
    """Return all that is stored, without what differs between two runs of one job: times, versions and file names."""

    def tables(owner: Any) -> dict[str, tuple[int, int]]:
        return {name: (file.size, file.crc32) for name, file in owner.tables.items()}

    return {
        name: (
            tables(network),
            {
                (kind, title): (json.dumps(result.parameters), network.is_stale(result), tables(result))
                for kind, results in network.results.items()
                for title, result in results.items()
            },
        )
        for name, network in read_manifest(store.path).networks.items()
    }


def has_manifest(store: Store) -> bool:
    try:
        read_manifest(store.path)
    except LostManifest:
        return False
    return True


def check_opens(store: Store) -> None:
    """Check that the store opens: by its checksums, through its own views, and in a plain DuckDB client."""
    require(not len(damaged := store.verify()), f"damaged files: {damaged.to_pylist()}")
    query = "SELECT (SELECT sum(edges) FROM networks) = (SELECT count(*) FROM edges)"
    require(store.sql(query)[0][0].as_py(), "the views lack edges")
    with chdir(store.path), duckdb.connect(config={"autoinstall_known_extensions": False}) as plain:
        plain.execute((store.path / VIEWS).read_text(encoding="utf-8"))


def check_clean(store: Store, temporary: Path) -> None:
    """Check that no stray file is left in the store or in the temporary folder."""
    manifest = read_manifest(store.path)
    named = _ALWAYS_THERE | {file.path for file in kept_files(manifest) | {file for _, file in manifest.files()}}
    found = {path.relative_to(store.path).as_posix() for path in store.path.rglob("*") if path.is_file()}
    require(found <= named, f"left in the store: {sorted(found - named)}")
    require(not (left := list(temporary.iterdir())), f"left in the temporary folder: {left}")


class Trials:
    """A series of trials on one store, with a tally of their outcomes."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.rng = random.Random(seed)
        self.store, self.copy = Store(folder / "store"), Store(folder / "copy")
        self.inputs = [
            write_inputs(folder / f"inputs-{number}", seed + number, modules=6, size=40) for number in range(4)
        ]
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        tempfile.tempdir = str(self.temporary)
        self.tally = Counter[tuple[str, str, str]]()
        compute.ingest(self.store, self.inputs[0].edges, name="second")
        for variant in (0, 1):  # Whatever a job imports and compiles here, the children inherit.
            for job in JOBS.values():
                job(self.store, self.inputs[variant], variant)

    def run(self, name: str, kind: str, with_rival: bool) -> None:
        """Run one trial: the job ``name`` with a fault of this ``kind``, and a second writer if ``with_rival``."""
        store, seed = self.store, self.rng.randrange(1000)
        files = self.rng.choice(self.inputs)
        if name in ("remove", "undo", "repair"):
            self._must_succeed(partial(JOBS["extract"], store, files, seed))
        if name == "undo":
            self._must_succeed(partial(JOBS["remove" if seed % 3 else "combine"], store, files, seed))
        before, earlier_undo = contents(store), read_manifest(store.path).undo
        if name == "repair":
            self._damage(seed, manifest_too=not with_rival)
        shutil.rmtree(self.copy.path, ignore_errors=True)
        shutil.copytree(store.path, self.copy.path)
        rehearsal = self._must_succeed(partial(JOBS[name], self.copy, files, seed))
        after = contents(self.copy)

        fault = self._choose(kind, rehearsal)
        rival = Child(partial(self._rival, store, seed), Fault()) if with_rival else None
        outcome = Child(partial(JOBS[name], store, files, seed), fault).wait()
        try:
            if rival:
                require((other := rival.wait()).ending == "done", f"the second writer failed: {other}")
            # A repair may have ended before it restored the manifest. The spare then stands for the last commit.
            found = before if name == "repair" and not has_manifest(store) else contents(store)
            if rival:
                require(f"rival {seed}" in found, "the second writer's commit is lost")
                del found[f"rival {seed}"]
            self._check(outcome, fault, found == before, found == after)
            if name == "repair":
                self._must_succeed(store.repair)
                require(contents(store).items() >= after.items(), "a second repair did not finish the first")
            elif found != before and not rival:
                self._check_undo(before, earlier_undo, fault)
            check_opens(store)
            # Half the time, leftovers stay for the next trial to meet.
            if rival or self.rng.random() < 0.5:
                self._must_succeed(partial(self._commit_and_remove, store, seed, add=not rival))
                require(
                    contents(store) == (after if name == "repair" else found),
                    "a later commit changed what it should not",
                )
                check_clean(store, self.temporary)
        except CheckFailed as error:
            raise CheckFailed(f"{name}, {fault}, {outcome}: {error.message}") from None
        self.tally[name, kind, "ended first" if outcome.ending == "done" else "old" if found == before else "new"] += 1

    def _damage(self, seed: int, manifest_too: bool) -> None:
        """Delete or cut short a file of the network ``made``, and mostly the manifest too if ``manifest_too``."""
        self._must_succeed(self.store.repair)  # This clears the leftovers of earlier trials.
        _, file = self.rng.choice(read_manifest(self.store.path).network("made").files())
        for path in [file.path, MANIFEST][: 2 if manifest_too and seed % 3 else 1]:
            if self.rng.random() < 0.5:
                (self.store.path / path).unlink()
            else:
                os.truncate(self.store.path / path, 50)

    def _check_undo(self, before: dict[str, Any], earlier: UndoRecord | None, fault: Fault) -> None:
        """Check on a copy that a commit which deleted something can be undone, however its process ended."""
        manifest = read_manifest(self.store.path)
        if read_manifest(self.copy.path).undo is None or manifest.undo == earlier:
            return  # The job deleted nothing.
        if not can_undo(self.store.path, manifest):
            require(not fault.kind.startswith("kill"), "a loss cannot be undone, though the disk has room")
            return
        shutil.rmtree(self.copy.path)
        shutil.copytree(self.store.path, self.copy.path)
        self._must_succeed(self.copy.undo)
        require(contents(self.copy) == before, "undoing did not bring the last commit back")
        require(not len(self.copy.verify()), "undoing brought back damaged files")

    def _choose(self, kind: str, rehearsal: Outcome) -> Fault:
        if kind == "kill at a time":
            return Fault(kind, self.rng.uniform(0, rehearsal.seconds))
        if kind == "short write":
            return Fault(kind, int(2 ** self.rng.uniform(7, 14)))
        return Fault(kind, self.rng.randrange(rehearsal.steps))

    @staticmethod
    def _check(outcome: Outcome, fault: Fault, is_old: bool, is_new: bool) -> None:
        allowed = ("done", "killed" if fault.kind.startswith("kill") else "refused")
        require(outcome.ending in allowed, "the job did not end cleanly")
        require(is_old or is_new, "the store is between two commits")
        if outcome.ending == "done" or "the change is made" in outcome.message:
            require(is_new, "a commit is lost")
        elif outcome.ending == "refused":
            require(is_old, "a job that failed has changed the store")
            require("No space left" in outcome.message or "too large" in outcome.message, "the cause is not named")

    def _rival(self, store: Store, seed: int) -> None:
        compute.ingest(store, self.inputs[0].edges, name=f"rival {seed}")

    def _commit_and_remove(self, store: Store, seed: int, add: bool) -> None:
        if add:
            self._rival(store, seed)
        store.remove(f"rival {seed}")
        with TempDir():
            pass

    @staticmethod
    def _must_succeed(job: Callable[[], object]) -> Outcome:
        outcome = Child(job, Fault()).wait()
        require(outcome.ending == "done", f"a job failed without a fault: {outcome}")
        return outcome


@click.command(help=__doc__)
@click.option("--trials", "count", default=640, show_default=True, help="40 try each job with each fault once.")
@click.option("--seed", default=0, show_default=True)
def main(count: int, seed: int) -> None:
    collect_garbage_less()
    with TempDir() as folder, announcing_to(lambda report: None):
        trials = Trials(folder, seed)
        cases = [(name, kind) for name in JOBS for kind in KINDS]
        for number in range(count):
            if not number % len(cases):
                trials.rng.shuffle(cases)
            trials.run(*cases[number % len(cases)], with_rival=trials.rng.random() < 0.25)
    states = ("old", "new", "ended first")
    rows = [[kind, *(sum(trials.tally[name, kind, state] for name in JOBS) for state in states)] for kind in KINDS]
    click.echo(tabulate(rows, ["fault", "last commit stands", "new commit stands", "job succeeded"]))
    click.echo(f"The store was whole after all {count} trials.")


if __name__ == "__main__":
    main()
