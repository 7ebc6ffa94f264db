"""Guessing which columns of an edge list hold its source, target, relation, direction and weight."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ...errors import FabricmapError
from ...reports import Guess, ReaderNotes
from ...text.interfaces import by_interface, option_text, override_hint
from ...text.type_inference import is_number
from .column_names import (
    DIRECTED,
    EDGE_KEY,
    NOT_RELATION,
    RELATION,
    WEIGHT,
    end_columns,
    kind_of_node,
    matching_columns,
    normalised_heading,
)
from .directions import arrow_heads, holds_arrows, is_arrow
from .table import Table
from .weights import weight_candidates

ROLES = ("source", "target", "relation", "directed", "weight")
NODE_ROLES = ("name", "label", "aliases")
DIRECTIONS = dict.fromkeys(("true", "t", "yes", "y", "1", "directed", "->"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "undirected", "mutual", "--"), False
)
_CYTOSCAPE_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with"}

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


def no_direction_option() -> str:
    """Spell the option that stops directions from being read or guessed."""
    spelled = columns_option(directed=None)
    # In the page, ``directed`` is the title of the list of directed relations, which is another control.
    return by_interface(python=spelled, terminal=spelled, page="“Direction: none”")


def arrows_note(where: str) -> str:
    """Return the sentences that say that the arrows in some place were followed."""
    return (
        f"The edges are directed as the arrows {where} point, and an arrow with two heads is two edges."
        f" For undirected ones, use {no_direction_option()}."
    )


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
    if (middle and middle <= _CYTOSCAPE_RELATIONS) or (any(map(is_arrow, middle)) and all(map(arrow_heads, middle))):
        return True
    if not middle or not last or middle & (first | last) or any(map(is_number, middle)):
        return False
    if sum(map(is_number, last)) * 2 > len(last) and sum(map(is_number, first)) * 2 <= len(first):
        return False
    return bool(first & last) or (len(middle) * 2 <= len(last) and not last <= _CYTOSCAPE_RELATIONS)


def guess_roles(table: Table, given: Roles) -> Roles:
    """Guess the roles that are not ``given``: from the columns' names where those tell, or else from their values."""
    roles = given | _other_end(table, given)
    free = [index for index in range(table.width) if index not in roles.values() and not table.is_index(index)]

    def take(role: str, candidates: Sequence[int]) -> None:
        if role not in roles and candidates and candidates[0] in free:
            roles[role] = candidates[0]
            free.remove(candidates[0])

    def named(rules: Sequence[re.Pattern[str]]) -> list[int]:
        return [index for index in matching_columns(table.headings, rules) if index in free]

    ends = end_columns(table.headings, any_stem=True)
    if ends is not None and end_columns(table.headings) != ends:  # The headings may be those of samples: s1, s2.
        ends = None if any(holds_fractions(table, index) for index in ends) or _is_node_table(table, free) else ends
    if twice := _ends_named_twice(table):
        # The user may have chosen the second names as the ends.
        ends, second_names = twice[::-1] if {roles.get("source"), roles.get("target")} & set(twice[1]) else twice
        free[:] = [index for index in free if index not in second_names]
    if ends is None:
        labelled = {*named(WEIGHT), *named(RELATION)} if len(free) > 2 else set()
        unlabelled, wanted = [index for index in free if index not in labelled], 2 - len(roles.keys() & ROLES[:2])
        ends = (wanted == 2 and _ends_of_two_kinds(table, unlabelled)) or _guess_ends_from_values(
            table, unlabelled, wanted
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
    take("directed", [index for index in free[:50] if holds_arrows(table, index)])
    take("relation", named(RELATION))
    take("weight", [index for index in named(WEIGHT) if table.is_numeric(index) or not table.values(index)])
    unknown = [index for index in free if table.values(index)]
    numeric = [index for index in unknown if table.is_numeric(index)]
    is_only_other = len(unknown) == 1 and not roles.keys() - given.keys() - set(ROLES[:2])
    take("weight", weight_candidates(table, numeric, is_only_other))
    if not table.has_header:
        take("relation", [index for index in unknown if index not in numeric and _repeats(table, index)])
        return roles
    if is_only_other and not table.is_numeric(unknown[0]) and len(table.sample) >= 10 and _repeats(table, unknown[0]):
        take(
            "relation",
            [index for index in unknown if not NOT_RELATION.search(normalised_heading(table.headings[index]))],
        )
    return roles


def _other_end(table: Table, given: Roles) -> Roles:
    """Return the partner of the one end that is ``given``, if that is one of the two that would be guessed anyway."""
    chosen = [role for role in ROLES[:2] if role in given]
    if len(chosen) != 1:
        return {}
    try:
        guessed = guess_roles(table, {role: index for role, index in given.items() if role not in chosen})
    except FabricmapError:
        return {}
    others = {guessed["source"], guessed["target"]} - {given[chosen[0]]}
    return {"target" if "source" in given else "source": others.pop()} if len(others) == 1 else {}


def report_roles(table: Table, roles: Roles, given: Roles, notes: ReaderNotes) -> None:
    """Add a guess that names the column of each role which the user did not choose."""
    guessed = {
        role: table.names[index] for role in ROLES if role not in given and (index := roles.get(role)) is not None
    }
    if guessed:
        listed = ", ".join(f"{role}={name}" for role, name in guessed.items())
        notes.guesses.append(Guess(f"The columns are {listed}{override_hint('columns', flag='column')}.", **guessed))


def holds_fractions(table: Table, index: int) -> bool:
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


def _ends_of_two_kinds(table: Table, free: list[int]) -> list[int] | None:
    """Return the ends of a two-mode table, which links two kinds of thing and may have several columns for each.

    In ``gene_id, gene_name, drug_id, drug_name`` the first two columns are the same gene, and not an edge.
    """
    by_kind: dict[str, list[int]] = {}
    for index in free[:50]:
        values = {value.lower() for value in table.values(index)}
        is_flag = values <= DIRECTIONS.keys() and not table.headings[index].lower().endswith("id")
        if (kind := kind_of_node(table.headings[index])) and not is_flag:
            by_kind.setdefault(kind, []).append(index)
    kinds = [kind for kind, columns in by_kind.items() if not all(holds_fractions(table, index) for index in columns)]
    if len(kinds) < 2:
        return None
    first, second = (by_kind[kind] for kind in kinds[:2])
    if len(first) == 1 and second[0] not in free[:2]:
        return None  # The column beside the first may well be its partner.

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        """Prefer full columns, and words to numbers, since the numbers of two databases may coincide."""
        word = normalised_heading(table.headings[index])
        return len(table.values(index)) * 2 < len(table.sample), table.is_numeric(index), word.endswith("id"), len(word)

    ends = [min(first, key=rank), min(second, key=rank)]
    return ends[::-1] if kinds[:2] == ["gene", "regulator"] else ends


def _ends_named_twice(table: Table) -> tuple[tuple[int, int], tuple[int, int]] | None:
    """Return the ends, and the two columns that name them again, if a table without a header starts so.

    HIPPIE's rows go "name, number, name, number". A node has the same second name wherever it occurs, and no other has
    it, so those columns are neither ends nor weights.
    """
    if table.has_header or table.width < 4 or any(holds_fractions(table, index) for index in range(4)):
        return None
    rows = {tuple(row[:4]) for row in table.sample}
    for ends, others in (((0, 1), (2, 3)), ((0, 2), (1, 3))):
        cells = [(row[end], row[other]) for end, other in zip(ends, others, strict=True) for row in rows]
        pairs = [pair for pair in cells if all(pair)]
        names, second_names = ({pair[side] for pair in pairs} for side in (0, 1))
        repeats, exceptions = len(pairs) - len(names), len(set(pairs)) - min(len(names), len(second_names))
        recurring = sum(count > 1 for count in Counter(pairs).values())  # One hub alone would prove nothing.
        if recurring > 1 and exceptions * 10 <= min(repeats, len(names)):
            return ends, others
    return None


def _is_node_table(table: Table, free: list[int]) -> bool:
    """Return whether distinct names are followed only by numbers, and those are amounts rather than identifiers."""
    if not table.has_header or len(free) < 3 or not len(set(table.values(free[0]))) == len(table.sample) > 1:
        return False
    if table.is_numeric(free[0]) or not all(map(table.is_numeric, free[1:5])):
        return False
    values, (word, next_word) = (
        table.values(free[1]),
        (normalised_heading(table.headings[index]) for index in free[1:3]),
    )
    is_small = all(len(value) < 3 for value in values) or "0" in values
    is_called_id = kind_of_node(word) or word.endswith("id")
    return holds_fractions(table, free[1]) or (not is_called_id and (is_small or word[:-1] == next_word[:-1]))


def _guess_ends_from_values(table: Table, free: list[int], wanted: int) -> list[int]:
    """Choose ``wanted`` of the ``free`` columns as the edges' ends, by their values. Refuse a table of nodes."""
    free = [index for index in free if table.values(index) or table.headings[index]]
    if (
        len(free) > 2
        and EDGE_KEY.fullmatch(normalised_heading(table.headings[free[0]]))
        and not holds_fractions(table, free[2])
    ):
        keys = table.values(free[0])
        free = (
            free[1:]
            if len(set(keys)) == len(keys) and set(table.values(free[1])) & set(table.values(free[2]))
            else free
        )
    if wanted < 2 or len(free) < 2:
        return free[:wanted]
    names = [index for index in free[:50] if not holds_fractions(table, index)]
    texts = [index for index in free[:50] if not table.is_numeric(index)]
    is_wide = table.has_header and len(texts) == 1 and len(free) > 4
    if (
        is_wide
        or _is_node_table(table, free)
        or (len(names) == 1 and (table.has_header or len(free) > 2) and len(table.sample) > 3)
    ):
        cause = "this has one column of names, and numbers beside it, so it looks like a table of nodes"
        as_matrix, as_edges = option_text("format", "matrix"), columns_option(source="COLUMN", target="COLUMN")
        cure = f"{attach_advice()}. If it is a network, use {as_matrix}, or {as_edges}."
        raise FabricmapError(cause, file=table.file, cure=cure)
    free = names if len(names) > 1 else free
    if len(free) > 2 and has_relation_between([[row[index] for index in free[:3]] for row in table.sample]):
        return [free[0], free[2]]
    return free[:2]
