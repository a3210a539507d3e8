"""An algorithm in the paper's notation: on a terminal, as SVG and as TikZ.

`layout` gives each of the `branches` a panel, with its `rounds` folded and its wires in `bundles`,
and puts the marks of the `notation` in columns. `text` draws that in characters; `picture` turns it
into shapes, which `svg` and `tikz` write out.
"""

from collections.abc import Callable
from typing import Literal

from qqalang.model.algorithm import Algorithm
from qqalang.render.diagram.svg import as_svg
from qqalang.render.diagram.text import as_text
from qqalang.render.diagram.tikz import as_tikz
from qqalang.support.errors import BadArgument
from qqalang.support.wording import listed

__all__ = ["as_svg", "as_text", "as_tikz", "draw"]


def draw(algorithm: Algorithm, to: Literal["text", "svg", "tikz"] = "text") -> str:
    forms: dict[str, Callable[[Algorithm], str]] = {"text": as_text, "svg": as_svg, "tikz": as_tikz}
    if to not in forms:
        raise BadArgument(f"a diagram is drawn as {listed(list(forms), 'or')}, not {to!r}")
    return forms[to](algorithm)
