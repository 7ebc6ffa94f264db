"""Commands whose options depend on the method that their arguments name."""

import click

from ..compute.layouts import METHODS
from .options import declared_options


class MethodCommand(click.Command):
    """A command that takes further options from the declaration of the method that its argument ``method`` names."""

    methods = tuple(METHODS)

    def options_of(self, method: str) -> list[click.Parameter]:
        """Return the command-line options of one method."""
        from ..compute.jobs.layout import load_method

        return declared_options(load_method(method).Parameters)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Options may stand before the method, so take the first reading under which a word really is the method.
        for method in (word for word in args if word in self.methods):
            ctx.meta["method options"] = self.options_of(method)
            probe = click.Context(self, ctx.parent, resilient_parsing=True)
            if self.make_parser(probe).parse_args(list(args))[0].get("method") == method:
                break
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*ctx.meta.get("method options", []), *super().get_params(ctx)]
