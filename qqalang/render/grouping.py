"""One row of a table for a whole class of inputs. What the row says holds for each of them."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from qqalang.functions.function import Function, parse_input
from qqalang.model import origins
from qqalang.model.algorithm import Algorithm
from qqalang.render.cells import Cell
from qqalang.support.settings import Settings
from qqalang.verification.verifier import function_of

Row: TypeAlias = dict[str, Cell]
"""By heading."""
Part: TypeAlias = tuple[Function, list[int]]
"""A part's function, and the composite's variables that it is given."""

_VARIES = "?"


def named_inputs(inputs: Sequence[str], most: int | None = None) -> str:
    """Patterns such as `0*1 110` that match just these inputs. Beyond `most`, they are counted."""
    shown = sorted(_patterns(frozenset(inputs)), key=lambda each: each.replace("*", "0"))[:most]
    others = len(set(inputs)) - sum(2 ** pattern.count("*") for pattern in shown)
    return " ".join(shown) + (f" and {others:,} more" if others else "")


def _patterns(inputs: frozenset[str]) -> set[str]:
    """For each bit in turn, two patterns that differ only there become one. They stay disjoint."""
    patterns = set(inputs)
    for k in range(max(map(len, inputs), default=0)):
        for low in [each for each in patterns if each[k] == "0"]:
            if (high := f"{low[:k]}1{low[k + 1 :]}") in patterns:
                patterns ^= {low, high, f"{low[:k]}*{low[k + 1 :]}"}
    return patterns


def by_equal_rows(rows: dict[str, Row]) -> list[Row]:
    """`rows` are by input."""
    classes: dict[tuple[Cell, ...], list[str]] = {}
    for bits, row in rows.items():
        classes.setdefault(tuple(row.values()), []).append(bits)
    return [{"input": named_inputs(inputs), **rows[inputs[0]]} for inputs in classes.values()]


def by_parts(parts: Sequence[Part], rows: dict[str, Row]) -> list[Row]:
    """The paper's Table 5: a row for each combination of the parts' values.

    A state that varies within classes, and looks the same in all of them, is left out.
    """
    bits = np.hstack([parse_input(each, len(each)) for each in rows])
    values = [function.values(bits[[k - 1 for k in given]]).tolist() for function, given in parts]
    classes: dict[tuple[int, ...], list[Row]] = {}
    for key, row in zip(zip(*values, strict=True), rows.values(), strict=True):
        classes.setdefault(key, []).append(row)
    headings = [f"f{k}({_variables(given)})" for k, (_, given) in enumerate(parts, 1)]
    grouped = [
        {heading: str(int(value)) for heading, value in zip(headings, key, strict=True)}
        | {heading: _common([row[heading] for row in members]) for heading in members[0]}
        for key, members in sorted(classes.items())
    ]
    telling = [each for each in grouped[0] if _is_telling({row[each] for row in grouped})]
    return [{heading: row[heading] for heading in telling} for row in grouped]


def parts_of(settings: Settings, algorithm: Algorithm) -> Iterator[Part]:
    """Those that a composite runs side by side, however it was transformed since."""
    origin, variables = algorithm.origin, list(range(1, algorithm.variables + 1))
    while origin is not None and not isinstance(origin, origins.Counted):
        if isinstance(origin, origins.Renamed):
            variables = [variables[k - 1] for k in origin.variables]
        origin = origin.part.origin
    for part in origin.parts if origin else ():
        yield function_of(settings, part), variables[: part.variables]
        variables = variables[part.variables :]


def _variables(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"x{numbers[0]}..x{numbers[-1]}"
    return ", ".join(f"x{k}" for k in numbers)


def _is_telling(column: set[Cell]) -> bool:
    first, *others = column
    varies = isinstance(first, tuple) and any(each[0] in (_VARIES, "±") for each in first)
    return bool(others) or not varies


def _common(cells: Sequence[Cell]) -> Cell:
    if isinstance(cells[0], tuple):
        vectors = {cell for cell in cells if isinstance(cell, tuple)}
        return tuple(_common_amplitude(set(each)) for each in zip(*vectors, strict=True))
    return cells[0] if len(set(cells)) == 1 else _VARIES


def _common_amplitude(texts: set[str]) -> str:
    shortest = min(texts, key=len)
    # In a sum, which has spaces, a minus sign in front negates only the first term.
    if texts == {shortest, f"-{shortest}"} and " " not in shortest:
        return f"±{shortest}"
    return shortest if len(texts) == 1 else _VARIES
