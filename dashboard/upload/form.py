"""The form of one uploaded file: its controls, the guess that each of them shows, and the roles of the columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .preview import FilePreview
from .reader_options import ALL_RELATIONS, BY_NAME, KINDS, READER_OPTIONS, ReaderOption

_QUOTED_CONTROL = re.compile(r"“([^“”:]+)(?:: ([^“”]+))?”")
"""How a message names a control, with or without a value: see ``interfaces.Page``."""
_MAX_GUESSED_COLUMNS = 3
_COLUMNS_IN_SIGHT = 7


@dataclass(frozen=True)
class Control:
    """One field of the form, as it is shown."""

    option: ReaderOption
    choices: Mapping[str, str]
    """The title of each value in its menu."""
    value: str
    """What the user entered. It is empty if the reader is to guess."""
    guess: str
    """The name of what the reader guessed, or the empty text if it made no guess."""
    when_empty: str
    """What the field shows in place of the empty value."""
    is_named: bool
    """Whether the error or a warning names it."""
    is_prominent: bool
    """Whether it is always in sight, and not among the further options."""

    @property
    def shown(self) -> str:
        """The name of the value that is in force: the user's, or else the guess."""
        return self.choices.get(self.value, self.value) or self.guess

    @property
    def menu_id(self) -> int:
        """A number that changes when the entries of the menu do."""
        return hash(tuple(self.choices.items()))


class MessagePart(NamedTuple):
    """A piece of a message. One that names a control has its name, and any value that it proposes."""

    text: str
    control: str = ""
    value: str = ""


class FileForm:
    """The controls for one file, worked out from its preview and from the values that the user entered."""

    def __init__(self, preview: FilePreview, values: Mapping[str, str]) -> None:
        self.preview, self._values = preview, values

    @cached_property
    def controls(self) -> list[Control]:
        """The controls that apply to the file, and any other that has a value or a guess, or that a message names."""
        preview = self.preview
        urgent = _named_titles(preview.error, *preview.warnings)
        named = urgent | _named_titles(*preview.notes, *preview.reasons)
        return [
            Control(
                option,
                self._choices(option),
                self._values.get(option.name, ""),
                self._guess(option),
                self._when_empty(option),
                option.title in urgent,
                self._is_prominent(option),
            )
            for option in READER_OPTIONS.get(preview.kind, ())
            if self._applies(option) or self._is_set(option.name) or option.title in named
        ]

    @property
    def roles(self) -> list[list[str]]:
        """For each column, the titles of its roles. The user's choice shows before the file has been read again."""
        columns = self.preview.columns
        if self.preview.guessed.get("format") == "sif":
            return [[("Source", "Relation", "Target")[min(index, 2)]] for index in range(len(columns))]
        roles: list[list[str]] = [[] for _ in columns]
        options = [control.option for control in self.controls if control.option.kind == "column"]
        chosen = {self._values.get(option.name) for option in options}
        for option in options:
            value, guessed = self._values.get(option.name), self._guessed_columns(option)
            for number, column in enumerate(columns, 1):
                if value == str(number) or (not value and column in guessed and str(number) not in chosen):
                    roles[number - 1].append(option.title.removesuffix(" column"))
        return roles

    @property
    def column_order(self) -> list[int]:
        """The order in which the columns are shown. Those with roles come first if one would be out of sight."""
        roles = self.roles
        is_hidden = any(roles[_COLUMNS_IN_SIGHT:])
        return sorted(range(len(roles)), key=lambda index: is_hidden and not roles[index])

    @property
    def notes(self) -> list[str]:
        """The sentences that are always in sight: the notes, and each guess that advises the use of a control."""
        return [*self.preview.notes, *filter(_named_titles, self.preview.reasons)]

    @property
    def reasons(self) -> list[str]:
        """The sentences that only explain what the controls show."""
        return [reason for reason in self.preview.reasons if not _named_titles(reason)]

    def parts(self, message: str) -> Iterator[MessagePart]:
        """Split a message, so that the page can turn each control that it names into a button."""
        by_title, start = {control.option.title: control for control in self.controls}, 0
        kinds = {title: kind for kind, title in KINDS.items()}
        for found in _QUOTED_CONTROL.finditer(message):
            title, value = found[1], found[2] or ""
            if control := by_title.get(title):
                part = MessagePart(found[0], control.option.name, _proposed_value(control, value))
            elif title in kinds:
                part = MessagePart(found[0], "kind", kinds[title])
            else:
                continue
            yield MessagePart(message[start : found.start()])
            yield part
            start = found.end()
        yield MessagePart(message[start:])

    def _is_set(self, name: str) -> bool:
        return bool(self._values.get(name)) or name in self.preview.guessed

    def _applies(self, option: ReaderOption) -> bool:
        preview = self.preview
        if preview.attributes.get(option.name):
            return True
        match option.name:
            case "name" | "label" if preview.kind == "network":
                return False  # Only a graph file's attributes can have these roles.
            case "sheet":
                return bool(preview.sheets)
            case "member":
                return len(preview.members) > 1
            case "encoding":
                return not preview.sheets
            case "delimiter" | "skip" if not preview.columns:
                return bool(preview.error)  # They may be the reason why there are no columns.
            case "delimiter":
                return not preview.sheets
        return bool(preview.columns) or not option.tables_only

    def _is_prominent(self, option: ReaderOption) -> bool:
        """Return whether a control says which data is read, or belongs to the roles that the table was read with."""
        if option.kind == "part":
            return len(self._choices(option)) > 1
        if option.name in self.preview.attributes:
            return True
        if not option.goes_with:
            return False
        leaders = {other.goes_with for other in READER_OPTIONS[self.preview.kind] if self._is_set(other.goes_with)}
        return option.goes_with in leaders if leaders else bool(self.preview.error and self.preview.columns)

    def _choices(self, option: ReaderOption) -> Mapping[str, str]:
        if option.kind == "column":
            return self._role_choices(option)
        listed = {"sheet": self.preview.sheets, "member": self.preview.members}.get(option.name, [])
        return {name: name for name in listed} or option.choices

    def _role_choices(self, option: ReaderOption) -> dict[str, str]:
        """Return the columns or the attributes that could have a role, followed by the menu's other entries."""
        preview, others = self.preview, dict(option.choices)
        if option.name == "directed" and not any(map(self._is_set, ("source", "arrows", "directed"))):
            del others["none"]  # It undoes a guess, but not the directions that a format states.
        if preview.columns:
            return {str(number): name for number, name in enumerate(preview.columns, 1)} | others
        value = self._values.get(option.name, "")
        chosen = [value.removeprefix(BY_NAME)] if value.startswith(BY_NAME) else []
        names = sorted({*preview.attributes.get(option.name, []), *self._guessed_columns(option), *chosen})
        return {BY_NAME + name: name for name in names} | others

    def _guessed_columns(self, option: ReaderOption) -> list[str]:
        guessed = self.preview.guessed.get(option.name)
        return [guessed] if isinstance(guessed, str) else list(guessed) if isinstance(guessed, list | tuple) else []

    def _guess(self, option: ReaderOption) -> str:
        if option.name == "directed" and not self._guessed_columns(option):
            return self._direction_without_column()
        if option.name not in self.preview.guessed:
            return ""
        guessed = self.preview.guessed[option.name]
        if option.kind == "column":
            names = self._guessed_columns(option)
            return ", ".join(names[:_MAX_GUESSED_COLUMNS] + ["…"] * (len(names) > _MAX_GUESSED_COLUMNS)) or "none"
        if isinstance(guessed, bool):
            return "yes" if guessed else "no"
        if isinstance(guessed, list | tuple):
            return ", ".join(map(str, guessed)) or "none"
        return "none" if guessed is None else option.choices.get(str(guessed), str(guessed))

    def _direction_without_column(self) -> str:
        guessed = self.preview.guessed
        if relations := self._values.get("arrows") or guessed.get("arrows"):
            return "directed" if ALL_RELATIONS in relations else "by relation"
        return "undirected" if self._is_set("source") else ""

    def _when_empty(self, option: ReaderOption) -> str:
        if self._values.get(option.name):
            return option.hint or "guess again"
        if guess := self._guess(option):
            is_implied = option.name == "directed" and self._values.get("arrows")
            return guess if is_implied else f"{guess} (guessed)"
        if option.hint:
            return option.hint
        if not self.preview.is_complete:
            return "…"
        if option.name in self.preview.attributes:
            return "as the file says" if option.name in ("name", "directed") else "none (guessed)"
        if self._is_set(option.goes_with):
            return "choose…" if option.name in ("target", "term_column") else "none (guessed)"
        if self.preview.error:
            return "choose…"
        return "as the file says" if self.preview.kind == "network" else "not used"


def _named_titles(*messages: str) -> set[str]:
    """Return the titles of the controls that some messages name."""
    return {found[1] for message in messages for found in _QUOTED_CONTROL.finditer(message)}


def _proposed_value(control: Control, title: str) -> str:
    """Return the value of a control that a message calls ``title``, or the empty text if its menu has no such value."""
    if not control.choices or control.option.kind == "text":
        return title
    values = {name: value for value, name in control.choices.items()} | {
        value: value for value in control.option.choices
    }
    return values.get(title, "")
