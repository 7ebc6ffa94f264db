"""Fabricmap outside the checkout. Its dependencies are those of the tests' own environment."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import sync_playwright

from support.browser import ROOT, Dashboard, launch, running


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the files that a commit would hold."""
    folder = tmp_path_factory.mktemp("repository")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "tests", "docs", "site")
    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
    shutil.copy(ROOT / ".gitignore", folder)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "All"]):
        subprocess.run(["git", *arguments], cwd=folder, check=True, capture_output=True)
    return folder


def install(requirement, folder):
    venv.create(folder)
    # A folder that is only on the path has its .pth files unread, so the editable checkout stays out of sight.
    site_packages = next(folder.glob("lib/python*/site-packages"))
    (site_packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python", "install"]
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed", "--no-compile"]
    subprocess.run([*pip, *options, requirement], check=True, capture_output=True)
    return site_packages


@pytest.mark.slow
def test_a_wheel_serves_a_file(repository, store, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, repository]
    subprocess.run(build, check=True, capture_output=True)
    site_packages = install(next(tmp_path.glob("*.whl")), tmp_path / "environment")
    assert {path.name for path in site_packages.iterdir() if path.is_dir() and "-" not in path.name} == {"fabricmap"}
    for folder in ("static", "templates"):
        shipped, source = site_packages / "fabricmap/dashboard" / folder, ROOT / "dashboard" / folder
        assert {path.relative_to(shipped) for path in shipped.rglob("*")} == {
            path.relative_to(source) for path in source.rglob("*")
        }

    (tmp_path / "my net.sif").write_text("alpha pp beta gamma\nbeta pd gamma\n")
    command = [tmp_path / "environment/bin/fabricmap", "serve", "my net.sif", "--port", "0", "--no-browser"]
    with running(command, store, tmp_path / "log", cwd=tmp_path) as address, sync_playwright() as playwright:
        board = Dashboard(launch(playwright), address).open()
        assert {"alpha", "beta", "gamma"} <= {label["text"] for label in board.labels()}
        assert board.colours() > 20
        assert board.problems == []
    assert "/dashboard?network=my+net" in (tmp_path / "log").read_text()


@pytest.mark.slow
def test_a_git_url_installs_and_serves_a_file(repository, store, tmp_path):
    install(f"git+{repository.as_uri()}", tmp_path / "environment")
    (tmp_path / "net.csv").write_text("a,b\nb,c\n")
    command = [tmp_path / "environment/bin/fabricmap", "serve", "net.csv", "--port", "0", "--no-browser"]
    with running(command, store, tmp_path / "log", cwd=tmp_path) as address:
        get = build_opener(ProxyHandler({})).open
        assert json.load(get(f"{address}/tiles/net/fabric/info.json"))["extent"]["bottom"] == 3
        assert b"assets/page.js" in get(address).read()
        assert b"export" in get(f"{address}/assets/map/view.js").read()
