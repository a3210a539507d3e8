"""Elements of HTML and SVG. Whatever is not `Markup` is escaped, so users' text stays text."""

from html import escape

from qqalang.support.wording import printable

_MAY_CLOSE_THEMSELVES = {"circle", "line", "meta", "polyline", "rect"}


class Markup(str):
    """Text that we have written, and that is safe as it stands."""


def tag(name: str, /, *content: str, **attributes: str | float | None) -> Markup:
    """In an attribute's name, `_` stands for `-` or, at the end, for nothing."""
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    if not content and name in _MAY_CLOSE_THEMSELVES:
        return Markup(f"<{opening}/>")
    return Markup(f"<{opening}>{''.join(map(_escaped, content))}</{name}>")


def length(value: float) -> str:
    """A tenth of a point is as fine as anyone can see."""
    return f"{value:.1f}".removesuffix(".0")


def _value(value: str | float) -> str:
    return _escaped(value).replace('"', "&quot;") if isinstance(value, str) else length(value)


def _escaped(text: str) -> str:
    return text if isinstance(text, Markup) else escape(printable(text), quote=False)
