"""A real Dask scheduler and workers, each a process on a free loopback port. As a script, this is one of them."""

import asyncio
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from fabricmap.store.runtime.startup import collect_garbage_less


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self.scheduler = self._start("scheduler")
        self.address = self.scheduler.stdout.readline().strip()

    def _start(self, *arguments):
        with (self.folder / "log").open("a") as log:
            command = [sys.executable, "-P", __file__, *arguments]
            return subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=log, text=True)

    def with_two_workers(self):
        new = [self._start("worker", self.address) for _ in range(2 - len(self.living()))]
        self.workers += new
        assert all(worker.stdout.readline() for worker in new), (self.folder / "log").read_text()
        return self

    def living(self):
        return [worker for worker in self.workers if worker.poll() is None]

    def doom_a_worker(self):
        """The first that is about to rename a file into a store is killed there."""
        (self.folder / "doom").touch()

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.communicate()


def _meet_doom(event, arguments):
    if event == "os.rename" and str(arguments[0]).endswith((".draft", ".cached")):
        with suppress(FileNotFoundError):
            Path("doom").unlink()
            os.kill(os.getpid(), signal.SIGKILL)


async def _run(role, address=None):
    from distributed import Scheduler, Worker
    from distributed.node import ServerNode

    ServerNode.start_http_server = lambda *_, **__: None  # Even without a dashboard, each would open a port for it.
    local = {"host": "127.0.0.1", "port": 0, "dashboard": False}
    if role == "worker":
        sys.addaudithook(_meet_doom)
        node = Worker(address, nthreads=1, local_directory=".", memory_limit=0, **local)
    else:
        node = Scheduler(**local)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    collect_garbage_less()
    asyncio.run(_run(*sys.argv[1:]))
