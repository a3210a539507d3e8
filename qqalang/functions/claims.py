"""Questions about functions on all their inputs: by a decision diagram, or else by trying each."""

import hashlib
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from qqalang.functions import terms
from qqalang.functions.domain import Domain
from qqalang.functions.enumeration import Enumeration
from qqalang.functions.function import Function
from qqalang.functions.inputs import MOST_SWEPT_VARIABLES, Inputs, Listed, Sweep
from qqalang.functions.translation import diagram_of
from qqalang.support import cache, costs, jobs, limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import EmptyPromise
from qqalang.support.settings import Settings

_CHUNK_VARIABLES = 20
_OUTSIDE = 2


def counterexample(settings: Settings, claim: Function) -> str | None:
    """The first promised input on which `claim` is 0."""
    deadline, read = Deadline(settings, "checking a claim"), len(claim.variables_read)
    sweeping = costs.as_float(1 << read) * 1e-9 * (claim.nanoseconds + costs.PASS)
    truth = replace(claim, value=terms.truth(claim.value)).where_promised(_OUTSIDE)
    if (diagram := diagram_of(deadline, truth, sweeping)) is None:
        return _found_by_trying(deadline, claim)
    least, bits = diagram.least(claim.variables)
    if least == _OUTSIDE:
        raise EmptyPromise()
    return None if least else bits


def surely_equal(deadline: Deadline, first: Function, second: Function) -> bool:
    """Whether they are known to have the same promise, and the same values on it."""
    if first.form == second.form:
        return True
    outside = min(first.value.range.low, second.value.range.low) - 1
    one = diagram_of(deadline, first.where_promised(outside))
    other = one and diagram_of(deadline, second.where_promised(outside))
    return bool(one and other and one.digest() == other.digest())


def _found_by_trying(deadline: Deadline, claim: Function) -> str | None:
    domain = Domain(claim, claim.variables)
    assert domain.function
    value, promise = domain.function.compiled
    listed = Enumeration(deadline, domain.function, domain.variables)
    choices: list[tuple[Inputs, jobs.Job]] = [(listed, listed.job(value.nanoseconds))]
    if domain.variables <= MOST_SWEPT_VARIABLES:
        sweep = Sweep(range(1, domain.variables + 1), _CHUNK_VARIABLES)
        sweeping = sweep.job(claim.nanoseconds + costs.PASS)
        choices.append((sweep, sweeping._replace(inputs=choices[0][1].inputs)))
    inputs, job = min(choices, key=lambda choice: choice[1].seconds)

    def scan(task: Any) -> tuple[bool, str | None]:
        chunk = inputs.chunk(task)
        promised = chunk.evaluate(promise) != 0
        broken = promised & (chunk.evaluate(value) == 0)
        return bool(promised.any()), chunk.least(broken.argmax()[None])[0] if broken.any() else None

    any_promised = False
    with closing(jobs.results(deadline, job, scan)) as results:
        for promised, bits in results:
            if bits is not None:
                return domain.whole_input(bits)
            any_promised |= promised
    if not any_promised:
        raise EmptyPromise()
    return None


def fingerprint(settings: Settings, function: Function) -> bytes:
    """A digest that two functions share when their variables, promises and values agree."""
    deadline, variables = Deadline(settings, "tabulating a function"), function.variables
    job = Enumeration(deadline, function, variables).job(function.nanoseconds + costs.HASHED_INPUT)
    # Whether there is a diagram depends on the spelling, so the count decides which digest it is.
    if job.inputs > limits.HASHED_INPUTS.most:
        kept, value = (diagram_of(deadline, t) for t in (function.kept, function.where_promised(0)))
        if kept and value:
            return cache.digest(variables, kept.digest(), value.digest())
    job.require_time(deadline)
    inputs, values, count = hashlib.sha256(), hashlib.sha256(str(variables).encode()), 0
    for bits in job.tasks:
        deadline.check()
        limits.HASHED_INPUTS.check(count := count + bits.shape[1])
        values.update(Listed(bits).evaluate(function.compiled.value).astype(np.int64).tobytes())
        if function.promise:
            inputs.update(np.packbits(bits, axis=0).T.tobytes())
    return values.digest() + (inputs.digest() if count < 2**variables else b"")
