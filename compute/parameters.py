"""How a method declares its parameters, once, for the API, the command, the dashboard and the stored record."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from ..store.errors import FabricmapError
from ..store.text.interfaces import option_text

T = TypeVar("T")

MOST_SEED = 2**32 - 1


def option(
    default: T, help: str, *, least: float | None = None, most: float | None = None, flag: str = "", file: bool = False
) -> T:
    """A field of a method's frozen dataclass. ``flag`` is its name on the command line, if not the field's own.

    ``file`` marks a path or URL, which a visitor to the dashboard must never get to type.
    """
    return field(default=default, metadata={"help": help, "least": least, "most": most, "flag": flag, "file": file})


@dataclass(frozen=True)
class Option:
    """One parameter of a method, as a command or a form needs it."""

    name: str
    flag: str
    kind: type
    """bool, int, float or str."""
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
        """The value in its declared type."""
        if value is None and self.default is None:
            return None
        if self.repeated:
            return tuple(map(self._check_one, several(value)))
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
    """Describe a dataclass of ``option``s, each of a plain type, a Literal, ``X | None`` or ``tuple[X, ...]``."""
    hints = get_type_hints(parameters)
    options = []
    for declared in fields(parameters):
        hint, about = hints[declared.name], declared.metadata
        repeated = get_origin(hint) is tuple
        if repeated or type(None) in get_args(hint):
            hint = get_args(hint)[0]
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        options.append(
            Option(
                name=declared.name,
                flag=about["flag"] or declared.name.strip("_").replace("_", "-"),
                kind=str if choices else hint,
                choices=choices,
                repeated=repeated,
                default=declared.default,
                help=about["help"],
                least=about["least"],
                most=about["most"],
                file=about["file"],
            )
        )
    return options


def make_parameters(parameters: type[T], given: Mapping[str, Any]) -> T:
    """Check what a user gave against the declaration."""
    options = {it.name: it for it in options_of(parameters)}
    check_known(given, options)
    return parameters(**{name: options[name].check(value) for name, value in given.items()})


def check_known(given: Iterable[str], options: Collection[str]) -> None:
    for name in given:
        if name not in options:
            raise FabricmapError(f"this method has no option {name!r}", cure=f"Its options are: {', '.join(options)}.")


def check_seed(seed: int) -> int:
    if not (isinstance(seed, Integral) and 0 <= seed <= MOST_SEED):
        raise FabricmapError(f"the seed must lie between 0 and {MOST_SEED}, not {seed!r}")
    return int(seed)


def several(given: Any) -> tuple[Any, ...]:
    """Where several values may be given, one may stand alone. A text is one value, not its letters."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
