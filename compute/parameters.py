"""Declaring a method's parameters once, for the Python API, the command, the dashboard and the stored record."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ..store.errors import FabricmapError
from ..store.text.interfaces import option_text

MAX_SEED = 2**32 - 1


def option[T](
    default: T, help: str, *, least: float | None = None, most: float | None = None, flag: str = "", file: bool = False
) -> T:
    """Declare a parameter, as a field of a method's frozen dataclass.

    ``least`` and ``most`` are the inclusive bounds of a number. ``flag`` is the parameter's name on the command line,
    if that is not the field's own. ``file`` marks a path or URL, which a user of the dashboard must never get to type.
    """
    return field(default=default, metadata={"help": help, "least": least, "most": most, "flag": flag, "file": file})


@dataclass(frozen=True)
class Option:
    """The description of one parameter of a method, from which a command's option or a form's field is made."""

    name: str
    flag: str
    kind: type
    """The type of one value: bool, int, float or str."""
    choices: tuple[str, ...]
    repeated: bool
    default: Any
    help: str
    least: float | None
    most: float | None
    file: bool

    @property
    def spelled(self) -> str:
        """The option's name in the interface that the user works in."""
        return option_name(self.name, flag=self.flag)

    def check(self, value: Any) -> Any:
        """Return the value in its declared type, or raise an error that says why it is not allowed."""
        if value is None and self.default is None:
            return None
        if self.repeated:
            return tuple(map(self._check_one, as_tuple(value)))
        return self._check_one(value)

    def _check_one(self, value: Any) -> Any:
        value = value.item() if hasattr(value, "item") else value
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        if not isinstance(value, (int, float) if self.kind is float else self.kind):
            raise FabricmapError(f"{self.spelled} must be of type {self.kind.__name__}, not {value!r}")
        if self.choices and value not in self.choices:
            raise FabricmapError(f"{self.spelled} must be one of {', '.join(self.choices)}, not {value!r}")
        if self.kind is float and not math.isfinite(value):
            raise FabricmapError(f"{self.spelled} must be a finite number, not {value}")
        if self.least is not None and value < self.least:
            raise FabricmapError(f"{self.spelled} must be at least {self.least}, not {value}")
        if self.most is not None and value > self.most:
            raise FabricmapError(f"{self.spelled} must be at most {self.most}, not {value}")
        return self.kind(value)


def option_name(keyword: str, *, flag: str = "") -> str:
    """Spell an option for a sentence that is about it: ``max_q``, ``--max-q`` or its control's title."""
    return option_text(keyword, flag=flag).removesuffix("=")


def options_of(parameters: type[Any]) -> list[Option]:
    """Describe each field of a dataclass of ``option``s.

    A field's type must be a plain type, a Literal, ``X | None`` or ``tuple[X, ...]``.
    """
    hints = get_type_hints(parameters)
    options = []
    for declared in fields(parameters):
        hint, metadata = hints[declared.name], declared.metadata
        repeated = get_origin(hint) is tuple
        if repeated or type(None) in get_args(hint):
            hint = get_args(hint)[0]
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        options.append(
            Option(
                name=declared.name,
                flag=metadata["flag"] or declared.name.strip("_").replace("_", "-"),
                kind=str if choices else hint,
                choices=choices,
                repeated=repeated,
                default=declared.default,
                help=metadata["help"],
                least=metadata["least"],
                most=metadata["most"],
                file=metadata["file"],
            )
        )
    return options


def make_parameters[T](parameters: type[T], given: Mapping[str, Any]) -> T:
    """Check the values that a user gave against the declaration, and return them as an instance of it."""
    options = {declared.name: declared for declared in options_of(parameters)}
    check_option_names(given, options)
    return parameters(**{name: options[name].check(value) for name, value in given.items()})


def check_option_names(given: Iterable[str], options: Collection[str]) -> None:
    """Raise an error if one of the ``given`` names is not among the method's ``options``."""
    for name in given:
        if name not in options:
            raise FabricmapError(f"this method has no option {name!r}", cure=f"Its options are: {', '.join(options)}.")


def check_seed(seed: int) -> int:
    """Return the seed as an int, or raise an error if it is not a whole number in the allowed range."""
    if not (isinstance(seed, Integral) and 0 <= seed <= MAX_SEED):
        raise FabricmapError(f"the seed must lie between 0 and {MAX_SEED}, not {seed!r}")
    return int(seed)


def as_tuple(given: Any) -> tuple[Any, ...]:
    """Return one value or several as a tuple. A string counts as one value, not as its letters."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
