"""Guessing which columns of an edge list hold its source, target, relation, direction and weight."""

import re
from collections.abc import Mapping, Sequence

from ...errors import FabricmapError
from ...text.interfaces import by_interface, option_text
from ...text.type_inference import is_number
from .column_names import (
    DIRECTED,
    EDGE_KEY,
    NOT_RELATION,
    NOT_WEIGHT,
    RELATION,
    WEIGHT,
    end_columns,
    matching_columns,
    normalised_heading,
)
from .table import Table

ROLES = ("source", "target", "relation", "directed", "weight")
NODE_ROLES = ("name", "label", "aliases")
DIRECTIONS = dict.fromkeys(("true", "t", "yes", "y", "1", "directed", "->"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "undirected", "mutual", "--"), False
)
_CYTOSCAPE_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with"}
_PUBMED_ID = re.compile(r"\d{7,8}(;|$)")

Roles = dict[str, int | None]


def attach_advice() -> str:
    """Return what to do with a table of nodes that was given as a network, as a sentence without its full stop."""
    return by_interface(
        python="Give it as nodes= beside a network, or add it to one with `compute.attach`",
        terminal="Give it with --nodes beside a network, or add it to one with: fabricmap attach NETWORK FILE",
        page="Read it as “Table of nodes or links”",
    )


def columns_option(**columns: str | None) -> str:
    """Spell the option that gives roles to columns, such as ``--column weight=none`` in the terminal."""
    return option_text("columns", columns, flag="column")


def check_roles(columns: Mapping[str, str | int | None]) -> Mapping[str, str | int | None]:
    """Refuse any role that does not exist, and return ``columns`` unchanged."""
    for role in columns:
        if role not in ROLES + NODE_ROLES:
            raise FabricmapError(
                f"a column cannot be the {role!r}", cure=f"Roles are: {', '.join(ROLES + NODE_ROLES)}."
            )
    return columns


def chosen_roles(table: Table, columns: Mapping[str, str | int | None], among: Sequence[str]) -> Roles:
    """Return the index of the column that the user chose for each role in ``among``.

    None means that no column has the role. A role that is absent from the result is still to be guessed.
    """
    return {role: None if column is None else table.find(column) for role, column in columns.items() if role in among}


def has_relation_between(rows: Sequence[Sequence[str]]) -> bool:
    """Return whether rows of three or more cells go "node, relation, node", and not "node, node, something else"."""
    first, middle = {row[0] for row in rows}, {row[1] for row in rows} - {""}
    last = {cell for row in rows for cell in row[2:]} - {""}
    if middle and middle <= _CYTOSCAPE_RELATIONS:
        return True
    if not middle or not last or middle & (first | last) or any(map(is_number, middle)):
        return False
    if sum(map(is_number, last)) * 2 > len(last) and sum(map(is_number, first)) * 2 <= len(first):
        return False
    return bool(first & last) or (len(middle) * 2 <= len(last) and not last <= _CYTOSCAPE_RELATIONS)


def guess_roles(table: Table, given: Roles) -> Roles:
    """Guess the roles that are not ``given``: from the columns' names where those tell, or else from their values."""
    roles = dict(given)
    free = [index for index in range(table.width) if index not in roles.values() and not table.is_index(index)]

    def take(role: str, candidates: Sequence[int]) -> None:
        if role not in roles and candidates and candidates[0] in free:
            roles[role] = candidates[0]
            free.remove(candidates[0])

    def named(rules: Sequence[re.Pattern[str]]) -> list[int]:
        return [index for index in matching_columns(table.headings, rules) if index in free]

    ends = end_columns(table.headings, any_stem=True)
    if ends is None or any(_holds_fractions(table, index) for index in ends if end_columns(table.headings) != ends):
        labelled = {*named(WEIGHT), *named(RELATION)} if len(free) > 2 else set()
        ends = _guess_ends_from_values(
            table, [index for index in free if index not in labelled], 2 - len(roles.keys() & ROLES[:2])
        )
        for role in ROLES[:2]:
            take(role, [index for index in ends if index in free])
    else:
        take("source", [index for index in ends if index in free])
        take("target", [index for index in ends[::-1] if index in free])
    if roles.get("source") is None or roles.get("target") is None:
        cure = f"Name them with {columns_option(source='COLUMN', target='COLUMN')}."
        raise FabricmapError("the two columns with the ends of the edges are unclear", file=table.file, cure=cure)

    take("directed", [index for index in named(DIRECTED) if _is_direction(table, index)])
    take("relation", named(RELATION))
    take("weight", [index for index in named(WEIGHT) if table.is_numeric(index) or not table.values(index)])
    unknown = [index for index in free if table.values(index)]
    numeric = [index for index in unknown if table.is_numeric(index)]
    if not table.has_header:
        take("weight", [index for index in numeric if not all(map(_PUBMED_ID.match, table.values(index)))])
        take("relation", [index for index in unknown if index not in numeric and _repeats(table, index)])
        return roles
    is_only_other = len(unknown) == 1 and not roles.keys() - given.keys() - set(ROLES[:2])
    numeric = [index for index in numeric if not NOT_WEIGHT.fullmatch(normalised_heading(table.headings[index]))]
    take(
        "weight",
        [
            index
            for index in numeric
            if is_only_other or re.search("weight|score", normalised_heading(table.headings[index]))
        ],
    )
    if is_only_other and not table.is_numeric(unknown[0]) and len(table.sample) >= 10 and _repeats(table, unknown[0]):
        take(
            "relation",
            [index for index in unknown if not NOT_RELATION.search(normalised_heading(table.headings[index]))],
        )
    return roles


def _holds_fractions(table: Table, index: int) -> bool:
    """Return whether a column holds fractions, and so cannot hold names. Whole numbers may be identifiers."""
    values = table.values(index)
    return table.is_numeric(index) and sum(not value.lstrip("-").isdecimal() for value in values) * 2 > len(values)


def _repeats(table: Table, index: int) -> bool:
    """Return whether a column's values repeat as relations do, or are too few to tell."""
    values = table.values(index)
    return len(values) < 20 or len(set(values)) * 2 <= len(values)


def _is_direction(table: Table, index: int) -> bool:
    """Return whether a column says which edges are directed.

    Its name is not enough: Gephi's ``Type`` does if it holds Directed, and a ``direction`` may hold up or down.
    """
    values = [value.lower() for value in table.values(index)]
    if normalised_heading(table.headings[index]).endswith("directed"):
        return sum(value in DIRECTIONS for value in values) * 2 >= len(values)
    return sum(value in ("directed", "undirected", "mutual") for value in values) * 2 > len(values)


def _guess_ends_from_values(table: Table, free: list[int], wanted: int) -> list[int]:
    """Choose ``wanted`` of the ``free`` columns as the edges' ends, by their values. Refuse a table of nodes."""
    free = [index for index in free if table.values(index) or table.headings[index]]
    if (
        len(free) > 2
        and EDGE_KEY.fullmatch(normalised_heading(table.headings[free[0]]))
        and not _holds_fractions(table, free[2])
    ):
        keys = table.values(free[0])
        free = (
            free[1:]
            if len(set(keys)) == len(keys) and set(table.values(free[1])) & set(table.values(free[2]))
            else free
        )
    if wanted < 2 or len(free) < 2:
        return free[:wanted]
    names = [index for index in free[:50] if not _holds_fractions(table, index)]
    texts = [index for index in free[:50] if not table.is_numeric(index)]
    is_wide = table.has_header and len(texts) == 1 and len(free) > 4
    if is_wide or (len(names) == 1 and (table.has_header or len(free) > 2) and len(table.sample) > 3):
        cause = "this has one column of names, and numbers beside it, so it looks like a table of nodes"
        as_matrix, as_edges = option_text("format", "matrix"), columns_option(source="COLUMN", target="COLUMN")
        cure = f"{attach_advice()}. If it is a network, use {as_matrix}, or {as_edges}."
        raise FabricmapError(cause, file=table.file, cure=cure)
    free = names if len(names) > 1 else free
    if len(free) > 2 and has_relation_between([[row[index] for index in free[:3]] for row in table.sample]):
        return [free[0], free[2]]
    return free[:2]
