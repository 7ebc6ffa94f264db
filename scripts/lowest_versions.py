"""Run the tests with every dependency at the lowest version that pyproject.toml allows.

    python scripts/lowest_versions.py [PYTEST ARGUMENTS]

This is not part of the checks: run it after changing a bound. It builds a temporary environment, so use the oldest
Python that is supported. If pip finds the lowest versions in conflict, one of the bounds is lower than it can be.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def lowest_pins(requirements: list[str]) -> list[str]:
    """Turn each requirement such as ``click>=8.2,<9`` into a pin such as ``click==8.2``."""
    pins = []
    for requirement in requirements:
        if not (found := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
            sys.exit(f"{requirement} has no lower bound in pyproject.toml")
        pins.append(f"{found[1]}=={found[2]}")
    return pins


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = lowest_pins(project["dependencies"] + project["optional-dependencies"]["dask"])
    with tempfile.TemporaryDirectory(prefix="fabricmap-lowest-") as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        print("Installing", *pins, flush=True)
        install = [python, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}[dev]", *pins]
        tests = [python, "-m", "pytest", "--numprocesses", "auto", "--dist", "loadfile", *sys.argv[1:]]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}
        return subprocess.call(install) or subprocess.call(tests, cwd=ROOT, env=environment)


if __name__ == "__main__":
    sys.exit(main())
