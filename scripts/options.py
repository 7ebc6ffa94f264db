"""The command-line options that several subcommands share."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import click

from ..compute.parameters import MAX_SEED, options_of
from ..tiles.styling.style import STYLE_HELP
lazy from ..store.store import Store


def _open_store(context: click.Context, parameter: click.Parameter, path: str | None) -> Store:
    from ..store.store import Store

    return Store(path)


store_option = click.option(
    "--store",
    metavar="DIR",
    callback=_open_store,
    help="The store's folder.  [default: $FABRICMAP_STORE, else your data folder]",
)

seed_option = click.option(
    "--seed", type=click.IntRange(0, MAX_SEED), metavar="N", default=0, show_default=True, help="The random seed."
)

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the work over a Dask cluster that shares the store's folder."
)


def _combined[F: Callable[..., Any]](*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """Return one decorator that adds several options, in the order given."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


new_network_options = _combined(
    click.option("--name", metavar="NETWORK", required=True, help="The name to store it under."),
    click.option("--replace", is_flag=True, help="Replace a network of that name, with all its results."),
)

file_options = _combined(
    click.option("--header/--no-header", default=None, help="Whether a table's first row names its columns."),
    click.option(
        "--skip", type=click.IntRange(0), metavar="N", help="The number of lines above a table, up to a billion."
    ),
    click.option("--delimiter", metavar="MARK", help="tab, comma, semicolon, space, pipe, or any one sign."),
    click.option("--sheet", metavar="SHEET", help="A workbook's sheet, by its name or its number from 1."),
    click.option("--member", metavar="FILE", help="The file to read in a zip archive, or the network in a .cys."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1252."),
)
"""These options override what is guessed about where and how a file holds its table."""


def _parse_roles(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str | None]:
    """Parse the values of ``--column``, each ``ROLE=COLUMN``, into the column of each role."""
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write ROLE=COLUMN, as in source=gene1")
    pairs = (pair.split("=", 1) for pair in given)
    return {role.strip().lower(): None if column in ("", "none") else column for role, column in pairs}


def role_options[F: Callable[..., Any]](roles: str) -> Callable[[F], F]:
    """Return the options that override what is guessed about the columns of a table of nodes or edges."""
    return _combined(
        click.option(
            "--column",
            "columns",
            metavar="ROLE=COLUMN",
            multiple=True,
            callback=_parse_roles,
            help=f"Give a role to a column, by its name or its number from 1, or to none. Roles: {roles}.",
        ),
        click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    )


def _parse_weights(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, float]:
    """Parse the values of ``--namespace-weight``, each ``NAME=WEIGHT``, into the weight of each namespace."""
    weights = {}
    for pair in pairs:
        namespace, equals, weight = pair.rpartition("=")
        if not equals:
            raise click.BadParameter(f"{pair!r} is not NAME=WEIGHT, as in cellular_component=0.5")
        weights[namespace] = click.FLOAT(weight, parameter, context)
    return weights


namespace_weight_option = click.option(
    "--namespace-weight",
    "namespace_weights",
    metavar="NAME=WEIGHT",
    multiple=True,
    callback=_parse_weights,
    help="Count a namespace's terms more, less or (0) not at all. Repeatable.  [default: 1 for each]",
)


def _style_option[F: Callable[..., Any]](keyword: str, metavar: str = "") -> Callable[[F], F]:
    """Make the option for a keyword of a style. Without a ``metavar`` it is a switch."""
    kind: dict[str, Any] = {"metavar": metavar, "default": ""} if metavar else {"is_flag": True}
    return click.option(f"--{keyword.replace('_', '-')}", help=STYLE_HELP[keyword][0], **kind)


style_options = _combined(
    _style_option("shadows"),
    _style_option("shading"),
    _style_option("colour", "BY"),
    _style_option("size", "BY"),
    _style_option("shape", "BY"),
    _style_option("edge_colour", "BY"),
    _style_option("classes", "TERM[=RRGGBB],..."),
    _style_option("similar"),
    _style_option("density", "linear|log|equalised"),
    _style_option("colour_map", "NAME"),
    _style_option("per_pixel", "mean|extreme"),
)

tile_options = _combined(
    click.option("--layout", "layouts", metavar="LAYOUT", multiple=True, help="Repeatable.  [default: all]"),
    click.option("--depth", type=int, metavar="N", help="The last zoom level.  [default: within 10,000 tiles, 100 MB]"),
    click.option("--ratio", type=int, metavar="1|2", default=1, show_default=True, help="2 is for dense screens."),
    click.option("--dry-run", is_flag=True, help="Only estimate the tiles and bytes of each depth."),
    style_options,
    scheduler_option,
)


def format_option[F: Callable[..., Any]](*formats: str) -> Callable[[F], F]:
    """Return the option ``--format``, which is passed on as ``output``. The first format is the default."""
    return click.option(
        "--format", "output", type=click.Choice(formats), default=formats[0], show_default=True, help="How to print."
    )


def declared_options(parameters: type[Any]) -> list[click.Parameter]:
    """Return the command-line options for a method's dataclass of parameters."""
    return [
        click.Option(
            [f"--{option.flag}/--no-{option.flag}" if option.kind is bool else f"--{option.flag}", option.name],
            type=click.Choice(option.choices) if option.choices else option.kind,
            multiple=option.repeated,
            default=option.default,
            show_default=True,
            help=option.help,
        )
        for option in options_of(parameters)
    ]
