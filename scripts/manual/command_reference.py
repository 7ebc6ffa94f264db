"""The reference of commands and of the layout methods' options, from the same declarations as ``--help``."""

import inspect
import textwrap
from collections.abc import Iterator

import click

from ...compute.jobs.layout import load_method
from ...compute.layouts import METHODS
from ...compute.parameters import Option, options_of
from ..cli import main
from .markup import code_block, prose, table


def command_reference() -> str:
    """Return an index of the commands, and a section for each with its usage, examples and options."""
    root = click.Context(main, info_name="fabricmap")
    commands = {name: command for name in main.list_commands(root) if (command := main.get_command(root, name))}
    index = [
        (f"[`{name}`](#fabricmap-{name})", prose(command.get_short_help_str(200))) for name, command in commands.items()
    ]
    blocks = ["## All commands", table(["Command", "What it does"], index)]
    for name, command in commands.items():
        context = click.Context(command, root, info_name=name)
        blocks += [
            f"## fabricmap {name}",
            code_block(" ".join([context.command_path, *command.collect_usage_pieces(context)]), "text"),
            *_help_blocks(command.help or ""),
            *_help_blocks(command.epilog or ""),
        ]
        options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
        records = [record for option in options if (record := option.get_help_record(context))]
        blocks.append(table(["Option", "Meaning"], [(f"`{flags}`", prose(meaning)) for flags, meaning in records]))
    return "\n\n".join(blocks)


def layout_reference() -> str:
    """Return a section for each layout method, with its options as flags and as Python's keywords."""
    blocks = []
    for method, summary in METHODS.items():
        rows = [_option_row(option) for option in options_of(load_method(method).Parameters)]
        options = (
            table(["Option", "In Python", "Default", "Meaning"], rows) if rows else "It has no options of its own."
        )
        blocks += [f"## {method}", prose(summary), options]
    return "\n\n".join(blocks)


def _help_blocks(text: str) -> Iterator[str]:
    """Yield the paragraphs of a help text. Those that click does not rewrap are a title over lines to show as typed."""
    for paragraph in filter(None, inspect.cleandoc(text).split("\n\n")):
        if not paragraph.startswith("\b\n"):
            yield prose(paragraph)
            continue
        title, _, lines = paragraph.removeprefix("\b\n").partition("\n")
        yield prose(title)
        yield code_block(textwrap.dedent(lines), "sh" if title.startswith("Example") else "text")


def _option_row(option: Option) -> list[str]:
    flags = f"`--{option.flag}`, `--no-{option.flag}`" if option.kind is bool else f"`--{option.flag}`"
    defaults = option.default if option.repeated else [option.default]
    meaning = [prose(option.help)]
    if option.choices:
        meaning.append(f"One of {', '.join(f'`{choice}`' for choice in option.choices)}.")
    if option.least is not None:
        meaning.append(f"At least {option.least:,}.")
    if option.most is not None:
        meaning.append(f"At most {option.most:,}.")
    if option.repeated and "repeat" not in option.help.lower():
        meaning.append("It can be repeated.")
    default = ", ".join(f"`{value}`" for value in defaults or () if value not in (None, ""))
    return [flags, f"`{option.name}`", default, " ".join(meaning)]
