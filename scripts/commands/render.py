"""The subcommand ``fabricmap render``."""

from typing import Any

import click

from ..options import store_option, style_options
from ..terminal import progress_bar, remark
lazy from ...store.store import Store


class _Length(click.ParamType):
    """A number of pixels, or a text that ``tiles.render`` reads as a length."""

    name = "integer or length"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        try:
            return int(value)
        except ValueError:
            return value


@click.command("render")
@click.argument("network")
@click.argument("path", metavar="OUT.png|svg|pdf")
@click.option(
    "--layout", metavar="LAYOUT", default="fabric", help="The layout to draw.  [default: fabric, else another]"
)
@click.option(
    "--width",
    type=_Length(),
    metavar="LENGTH",
    help="Pixels; a length on paper such as 120mm or 3.5in; or one-column (89 mm) or two-column (183 mm)."
    "  [default: 2000, or what names the rows of a small fabric]",
)
@click.option("--height", type=_Length(), metavar="LENGTH", help="Of the map alone.  [default: what fits the content]")
@click.option("--dpi", type=float, metavar="N", help="Pixels per inch.  [default: 300 for a size on paper, else 96]")
@click.option(
    "--box",
    type=float,
    nargs=4,
    metavar="LEFT TOP RIGHT BOTTOM",
    help="Draw only this part, given in columns and rows, or in x and y.",
)
@click.option("--nodes", metavar="FILE", help="Draw only the listed nodes and the edges among them.")
@click.option("--arrange", is_flag=True, help="Give those nodes a layout of their own, in which nothing overlaps.")
@click.option("--highlight", metavar="FILE", help="Dim all but the listed nodes and the edges among them.")
@style_options
@click.option("--labels/--no-labels", default=True, help="Name nodes, zones and clusters.  [default: labels]")
@click.option("--legend/--no-legend", default=True, help="Add a legend below.  [default: legend]")
@click.option("--title", metavar="TEXT", help="Write a title above the map.")
@click.option("--transparent", is_flag=True, help="Leave the background clear instead of white.")
@click.option("--text-size", type=float, metavar="PT", help="Of names and legend.  [default: 7 for a size on paper]")
@click.option("--text-scale", type=float, metavar="N", help="Enlarge text and marks.  [default: grows with the width]")
@store_option
def command(network: str, path: str, store: Store, **options: Any) -> None:
    """Save a picture of a layout, or of a part of it.

    \b
    Example:
      fabricmap render yeast yeast.png --width 4000 --shadows
      fabricmap render yeast figure1.pdf --layout force --width two-column --text-size 6
      fabricmap render yeast hits.pdf --nodes hits.txt --arrange --width one-column
      fabricmap render gal up.svg --layout force --colour gal80Rexp --size gal80Rsig
    """
    from ...tiles import render

    if click.get_current_context().get_parameter_source("layout") is click.core.ParameterSource.DEFAULT:
        del options["layout"]  # Only a layout that nobody asked for may give way to another.
    with progress_bar() as progress:
        render(store, network, path, warn=remark, progress=progress, **options)
    remark(f"Saved {path}.")
