"""Finds the closed forms of an algorithm's floats, by running its program again exactly."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qqalang.exchange.qqa import has_decimals
from qqalang.language.diagnostics import Diagnostics
from qqalang.language.session import Session
from qqalang.language.source import Source
from qqalang.language.syntax import tree
from qqalang.language.syntax.parser import parse
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Query
from qqalang.numbers.scalars import Array, approximately
from qqalang.support.settings import Settings

_MOST_SECONDS = 10


def with_closed_forms(
    settings: Settings, program: Source, name: str | None, rough: Algorithm
) -> Algorithm:
    """`rough` in exact arithmetic, if it would be written with decimals and that soon gives it.

    It came from `program`, as its only algorithm or as the value of the expression `name`.
    """
    if settings.exact or not has_decimals(rough):
        return rough
    settings, session = replace(settings.within(_MOST_SECONDS), exact=True), Session()
    found = session.run(settings, _without_claims(program, rough)).algorithms
    if name and name not in found:
        candidates = session.run(settings, Source("<name>", name), interactive=True).results
    else:
        candidates = [found[name]] if name else list(found.values())
    match candidates:
        case [Algorithm() as exact] if _agree(exact, rough):
            return exact
    return rough


def _agree(exact: Algorithm, rough: Algorithm) -> bool:
    """Rounding may have chosen otherwise, as where a matrix is free to be completed."""

    def shape(algorithm: Algorithm) -> list[object]:
        steps = (it.variables if isinstance(it, Query) else it.amplitudes for it in algorithm.body)
        return [*steps, algorithm.outputs]

    def numbers(algorithm: Algorithm) -> Iterator[Array]:
        matrices = (step.matrix for step in algorithm.body if not isinstance(step, Query))
        return map(approximately, [algorithm.start, *matrices])

    is_near = partial(np.allclose, rtol=0, atol=Settings.tolerance)
    return shape(exact) == shape(rough) and all(map(is_near, numbers(exact), numbers(rough)))


def _without_claims(source: Source, wanted: Algorithm) -> Source:
    """They have been checked, and would take most of the time. Only `main` can need a loop."""
    claims = (tree.Assert, tree.Print, *[tree.Loop] * (wanted.name != "main"))
    kept = (
        each for each in parse(source, Diagnostics()).statements if not isinstance(each, claims)
    )
    return replace(source, text="\n".join(each.span.text for each in kept))
