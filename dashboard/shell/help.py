"""The help dialog, which lists the keys and gestures."""

from ..core.component import Card


class Help(Card):
    slot, template = "sheets", "shell/help.html"
