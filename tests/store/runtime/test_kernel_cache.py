"""Where compiled kernels are kept, and the remark of a command that has to compile one."""

import os
import shutil
import stat
import subprocess
import sys

import pytest

from support.browser import ROOT

REMARK = "fabricmap warm-up"


@pytest.mark.slow
def test_a_read_only_installation_without_a_home_compiles_once_and_says_so(tmp_path):
    """Files stand where the folders of the caches would be, which stops even the root user."""
    package, blocked, temporary = tmp_path / "site" / "fabricmap", tmp_path / "blocked", tmp_path / "temporary"
    for layer in ("store", "scripts"):
        shutil.copytree(ROOT / layer, package / layer, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (package / "__init__.py", package / "store" / "__pycache__", blocked):
        path.touch()
    temporary.mkdir()
    (package / "scripts" / "commands" / "count.py").write_text(
        "import click, numpy\n"
        "@click.command()\n"
        "def command():\n"
        "    from ...store.sorting import group_starts, njit\n"
        "    njit(eval('lambda: 0', {}))()\n"  # Another library's function, which is in no module, is not remarked on.
        "    print(group_starts(numpy.array([1, 1]), 2).tolist())\n"
    )
    environment = os.environ | {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(temporary)}
    environment |= {"NUMBA_CACHE_DIR": "", "FABRICMAP_WARM_UP": ""}

    def run(**more):
        command = [sys.executable, "-m", "fabricmap.scripts.cli", "count"]
        done = subprocess.run(command, cwd=package.parent, env=environment | more, capture_output=True, text=True)
        assert done.stdout == "[0, 0, 2]\n", done.stderr
        return done.stderr

    assert run().count(REMARK) == 1
    assert run() == ""
    (folder,) = temporary.iterdir()
    assert (stat.S_IMODE(folder.stat().st_mode), len(list(folder.rglob("*.nbc")))) == (0o700, 1)
    assert run(NUMBA_CACHE_DIR=str(tmp_path / "chosen"), FABRICMAP_WARM_UP="0") == ""
    assert len(list((tmp_path / "chosen").rglob("*.nbc"))) == 1
    folder.chmod(0o777)  # Anyone could have put code there now.
    assert run().count(REMARK) == 1
