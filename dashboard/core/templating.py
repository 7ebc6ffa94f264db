"""The Jinja environment for cards and publications. It escapes every value."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...store.text.messages import counted
from ..messages import namespace_title

_FOLDER = Path(__file__).parents[1] / "templates"

TEMPLATES = Environment(
    loader=FileSystemLoader(_FOLDER),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters |= {"counted": counted, "namespace_title": namespace_title}
