"""Build the manual's site from the pages in ``docs/`` and the reference that is generated from the code.

Generated text is never committed, so it cannot go stale. It is added to a copy of the pages, which Zensical builds.
"""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from .command_reference import command_reference, layout_reference
from .python_reference import python_reference
from .sql_reference import sql_reference

ROOT = Path(__file__).resolve().parents[2]
CONFIGURATION = Path(__file__).with_name("zensical.toml")

GENERATED = {
    "reference/commands.md": command_reference,
    "reference/layout-options.md": layout_reference,
    "reference/python.md": python_reference,
    "reference/sql-views.md": sql_reference,
}
"""The pages that end in generated text, each with the function that writes it."""


def build_site(site: Path, docs: Path = ROOT / "docs") -> None:
    """Build the pages in ``docs`` into the folder ``site``, which is replaced only if no link is broken."""
    with tempfile.TemporaryDirectory() as temporary:
        project = Path(temporary)
        shutil.copytree(docs, project / "docs")
        shutil.copy(CONFIGURATION, project)
        for page, generate in GENERATED.items():
            with (project / "docs" / page).open("a", encoding="utf-8") as file:
                file.write(f"\n{generate()}\n")
        command = [sys.executable, "-m", "zensical", "build", "--strict"]
        done = subprocess.run(command, cwd=project, capture_output=True, encoding="utf-8")
        if done.returncode:
            raise click.ClickException(f"the manual was not built.\n{click.unstyle(done.stdout + done.stderr)}")
        if site.exists():
            shutil.rmtree(site)
        shutil.copytree(project / "site", site)


@click.command()
def main() -> None:
    """Build the manual as a site with search, in build/manual."""
    site = ROOT / "build" / "manual"
    build_site(site)
    click.echo("Built the manual. Its search needs a web server, such as:")
    click.echo(f"  python3 -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(site))}")


if __name__ == "__main__":
    main()
