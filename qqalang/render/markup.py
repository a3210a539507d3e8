"""Elements of HTML and SVG. Whatever is not `Markup` is escaped, so users' text stays text."""

from html import escape

from qqalang.support.wording import printable


class Markup(str):
    """Text that we have written, and that is safe as it stands."""


def tag(name: str, /, *content: str, **attributes: str | float | None) -> Markup:
    """In an attribute's name, `_` stands for `-`, and is dropped from the end."""
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{opening}>{''.join(map(_escaped, content))}</{name}>")


def _escaped(text: str) -> str:
    return text if isinstance(text, Markup) else escape(printable(text))
