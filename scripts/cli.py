"""The ``fabricmap`` command. It and its subcommands import nothing heavy until one runs."""

import importlib
import pkgutil
from typing import Any

import click

from ..store.errors import FabricmapError
from ..store.runtime.kernel_cache import telling_of_compiling, wants_warm_up
from ..store.storage.change_report import ChangeReport, announcing_to
from ..store.text.interfaces import Terminal, speaking_to
from . import commands
from .terminal import print_report, remark


class LazyCommandGroup(click.Group):
    """A group that finds each subcommand in the module of its name, and shows a user's mistake without a traceback.

    After any subcommand, it says what that has deleted from the store. It also says when one has to compile.
    """

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command

    def invoke(self, ctx: click.Context) -> Any:
        changes: list[ChangeReport] = []
        with speaking_to(Terminal()), announcing_to(changes.append), telling_of_compiling(_advise_warm_up):
            try:
                return super().invoke(ctx)
            except FabricmapError as error:
                raise click.ClickException(str(error)) from error
            finally:
                for change in changes:
                    print_report(change)


def _advise_warm_up() -> None:
    if wants_warm_up():
        remark("Compiling code for its first use, which takes some seconds. `fabricmap warm-up` compiles it all ahead.")


@click.group("fabricmap", cls=LazyCommandGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fabricmap")
def main() -> None:
    """Explore large biological networks as zoomable maps.

    \b
    Example:
      fabricmap serve yeast.sif
    """


if __name__ == "__main__":
    main()
