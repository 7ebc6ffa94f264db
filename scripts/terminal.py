"""Printing in the terminal. Results go to standard output, and progress and remarks to standard error."""

import json
import math
import re
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import click
lazy import pyarrow as pa

from ..store.runtime.progress import Progress, with_time_left
from ..store.text.formula_escaping import write_csv
lazy from ..store.reports import Report
lazy from ..store.storage.change_report import ChangeReport

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def remark(text: str) -> None:
    """Print a line to standard error."""
    if bars := sys.modules.get("tqdm"):  # Any progress bar is cleared first, and drawn again afterwards.
        with bars.tqdm.external_write_mode(sys.stderr):
            click.echo(printable(text), err=True)
    else:
        click.echo(printable(text), err=True)


def print_report(report: Report | ChangeReport) -> None:
    """Print a report to standard error."""
    for line in report.lines():
        remark(line)


@contextmanager
def progress_bar(width: int = 28) -> Iterator[Progress]:
    """Yield a progress function that draws a bar with the time left on standard error, if that is a terminal.

    ``width`` is the room for the name of the stage.
    """
    from tqdm import tqdm

    layout = f"{{desc:<{width}.{width}}}{{percentage:3.0f}}%|{{bar}}| {{elapsed}}{{postfix}}"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None) as bar:

        def show(stage: str, done: float, left: str) -> None:
            bar.n = min(done, 1.0)
            bar.set_postfix_str(left, refresh=False)
            bar.set_description_str(stage)

        with with_time_left(show) as progress:
            yield progress


def print_table(table: pa.Table, output: str, wrapped: Mapping[str, int] | None = None) -> None:
    """Print a table to standard output. ``output`` is its format: ``table``, ``csv`` or ``json``.

    In the format ``table``, the columns that are named in ``wrapped`` are broken into lines of that width.
    """
    rows = (
        row for batch in table.to_batches(10_000) for row in zip(*(column.to_pylist() for column in batch), strict=True)
    )
    if output == "json":
        keys = _distinct(table.column_names)
        sys.stdout.write("[")
        for number, row in enumerate(rows):
            record = json.dumps(_for_json(dict(zip(keys, row, strict=True))), default=str, ensure_ascii=False)
            sys.stdout.write(f",\n {record}" if number else record)
        sys.stdout.write("]\n")
    elif output == "csv":
        write_csv(sys.stdout, table.column_names, rows)
    else:
        click.echo(_aligned(table.column_names, list(rows), wrapped or {}))


def _aligned(header: list[str], rows: list[tuple[Any, ...]], wrapped: Mapping[str, int]) -> str:
    """Return the rows as text in aligned columns, with numbers to the right."""
    from tabulate import tabulate

    def cell(column: str, value: Any) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else printable(str(value))
        if column not in wrapped:
            return text
        return textwrap.fill(text, wrapped[column], subsequent_indent="  ", break_on_hyphens=False)

    known = (next((value for value in column if value is not None), None) for column in zip(*rows, strict=True))
    align = ["right" if type(value) in (int, float, Decimal) else "left" for value in known] or None
    cells = [list(map(cell, header, row, strict=False)) for row in rows]
    return tabulate(cells, [printable(name) for name in header], disable_numparse=True, colalign=align)


def _distinct(names: list[str]) -> list[str]:
    """Number the names that repeat. A join can give two columns one name, and a JSON object would keep only one."""
    taken: list[str] = []
    for name in names:
        key, number = name, 0
        while key in taken or (number and key in names):
            number += 1
            key = f"{name}_{number}"
        taken.append(key)
    return taken


def _for_json(value: Any) -> Any:
    """Convert what JSON cannot hold: NaN and infinity become null, and decimals become plain numbers."""
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
