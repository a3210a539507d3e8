"""The target `branching`: a program must mean what the manual says, path by path.

Each statement is made twice over: as text, and as a Python function from the paths that reach it
to those that go on. So this second opinion owes nothing to the blocks that the evaluator builds.
A state has three amplitudes, and is not renormalised: its squared length is the path's chance.
"""

from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np

import qqalang
from tests.fuzz.survival import check_diagnostics
from tests.support import all_inputs

_VARIABLES = 3
_GATES = {
    "H2": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "[[0, 1], [1i, 0]]": np.array([[0, 1], [1j, 0]]),
    "[[3/5, 4/5], [-4/5, 3/5]]": np.array([[3, 4], [-4, 3]]) / 5,
}
_KETS = ['|"a">', "|1, 2>", "|0⟩"]


class Case(NamedTuple):
    content: bytes
    exact: bool
    expected: dict
    """For each input, the chance of each output of `main`."""


class _Path(NamedTuple):
    names: dict
    state: np.ndarray
    outputs: Counter
    """Shared by all paths of one run."""

    def value(self, expression):
        """The expressions are written so that Python reads them as qqalang does."""
        return eval(expression, self.names)

    def naming(self, name, value):
        return self._replace(names=self.names | {name: value})

    def acting(self, matrix, places):
        state = self.state.astype(complex)
        state[places] = state[places] @ matrix
        return self._replace(state=state)

    def signs(self, indices):
        return np.diag([(-1) ** self.names["x"][self.value(each)] for each in indices])


def _in_turn(statements):
    def meaning(path):
        paths = [path]
        for _, step in statements:
            paths = [after for each in paths for after in step(each) if after.state.any()]
        return paths

    return "\n".join(text for text, _ in statements), meaning


def _outputs(meaning, names):
    meaning(path := _Path(names, np.eye(3)[0], Counter()))
    return path.outputs


class _Writer:
    """Of one block. `values` and `callees` are the texts that may be used there, less arguments."""

    def __init__(self, chance, fresh, by_kets, values=(), callees=(), depth=2):
        self.chance, self.fresh, self.by_kets, self.depth = chance, fresh, by_kets, depth
        self.values, self.callees = list(values), list(callees)

    def inner(self, *values):
        known = [*self.values, *values], self.callees
        return _Writer(self.chance, self.fresh, self.by_kets, *known, self.depth - 1)

    def integer(self, below):
        terms = self.chance.choices(self.values[-4:] or ["0"], k=self.chance.randint(1, 2))
        return f"({' + '.join(terms)} + {self.chance.randrange(below)}) % {below}"

    def index(self):
        return f"{self.integer(_VARIABLES)} + 1"

    def places(self, size):
        places = self.chance.sample(range(3), size)
        return places, [_KETS[k] if self.by_kets else str(k + 1) for k in places]

    def for_each_amplitude(self, texts):
        rules = map("{} -> {}".format, _KETS, texts) if self.by_kets else texts
        return f"[{', '.join(rules)}]"

    def start(self):
        places, [first, second] = self.places(2)
        state = np.zeros(3, int)
        state[places] = 3, -4
        text = f"(3 * {first} - 4 * {second})" if self.by_kets else state.tolist()
        text, state = f"start {text} / 5", state / 5
        if self.by_kets and self.chance.random() < 0.3:
            # This is unitary only because the third ket cannot be reached.
            third = 3 - sum(places)
            text += f"\nunitary {first} -> (3 * {first} + 4 * {_KETS[third]}) / 5"
            state[[places[0], third]] = 9 / 25, 12 / 25
        return text, lambda it: [it._replace(state=state * np.linalg.norm(it.state))]

    def unitary(self):
        (places, on), gate = self.places(2), self.chance.choice(list(_GATES))
        text = f"unitary {gate} on [{', '.join(on)}]"
        if self.by_kets and self.chance.random() < 0.5:
            images = (f"{gate}[{k}][1] * {on[0]} + {gate}[{k}][2] * {on[1]}" for k in (1, 2))
            text = f"unitary [{', '.join(map('{} -> {}'.format, on, images))}]"
        return text, lambda it: [it.acting(_GATES[gate], places)]

    def query(self):
        asked = [self.index() for _ in range(3)]
        text = self.for_each_amplitude([f"x[{each}]" for each in asked])
        return f"query {text}", lambda it: [it.acting(it.signs(asked), [0, 1, 2])]

    def routine(self):
        (places, on), gate = self.places(2), self.chance.choice(list(_GATES))
        asked, power = [self.index(), self.index()], f"{self.integer(4)} - 1"
        text = f"(oracle([x[{asked[0]}], x[{asked[1]}]]) @ {gate})^({power})"

        def meaning(it):
            once = it.signs(asked) @ _GATES[gate]
            return [it.acting(np.linalg.matrix_power(once, it.value(power)), places)]

        return f"unitary {text} on [{', '.join(on)}]", meaning

    def let(self):
        name, value = f"v{next(self.fresh)}", self.integer(3)
        self.values.append(name)
        return f"let {name} = {value}", lambda it: [it.naming(name, it.value(value))]

    def let_with_parameter(self):
        name = f"f{next(self.fresh)}"
        value = f"({self.integer(3)} + p) % 3"
        self.values.append(f"{name}({self.integer(2)})")
        return f"let {name}(p) = {value}", lambda it: [
            it.naming(name, it.value(f"lambda p: {value}"))
        ]

    def family(self):
        name, parameter = f"F{next(self.fresh)}", f"p{next(self.fresh)}"
        text, body = self.inner(parameter).algorithm()
        self.callees.append(name + "({})")
        return f"algorithm {name}({parameter}) {{\n{text}\n}}", lambda it: [
            it.naming(name, lambda value: _outputs(body, it.names | {parameter: value}))
        ]

    def outcomes(self):
        """A measurement's text, and what it gives for a path: each outcome, with the path after."""
        outcomes = [self.integer(3) for _ in range(3)]

        def ways(it):
            values = np.array([it.value(each) for each in outcomes])
            return [(k, it._replace(state=it.state * (values == k))) for k in set(values.tolist())]

        return f"measure {self.for_each_amplitude(outcomes)}", ways

    def call(self):
        """As `outcomes`, for what `run` or `return` takes."""
        bit = self.chance.choice(["x[{}]", "not x[{}]"]).format(self.index())
        text = self.chance.choice([bit, self.integer(3), *self.callees[-2:] * 2])
        text = text.format(self.integer(2))

        def ways(it):
            found = it.value(text)
            chances = found if isinstance(found, Counter) else {int(found): 1}
            return [(k, it._replace(state=it.state * p**0.5)) for k, p in chances.items()]

        return text, ways

    def fork(self):
        name, is_run = f"m{next(self.fresh)}", self.chance.random() < 0.5
        text, ways = self.call() if is_run else self.outcomes()
        self.values.append(name)
        fork = (
            f"{'run ' * is_run}{text} as {name}",
            lambda it: [after.naming(name, k) for k, after in ways(it)],
        )
        return _in_turn([fork, self.start()]) if self.chance.random() < 0.2 else fork

    def fork_by_label(self):
        name = f"m{next(self.fresh)}"
        labels = [["a"], [1, 2], [0]] if self.by_kets else [[1], [2], [3]]
        self.values.append(f"({name} == {labels[1]})")
        return f"measure as {name}", lambda it: [
            it._replace(state=it.state * np.eye(3)[k]).naming(name, labels[k]) for k in range(3)
        ]

    def ending(self):
        is_return = self.chance.random() < 0.5
        text, ways = self.call() if is_return else self.outcomes()

        def meaning(it):
            it.outputs.update({k: np.linalg.norm(after.state) ** 2 for k, after in ways(it)})
            return []

        return "return " * is_return + text, meaning

    def choice(self):
        condition, first, second = f"{self.integer(2)} == 1", self.inner(), self.inner()
        then = _in_turn(first.steps() + [first.ending()] * (self.chance.random() < 0.5))
        otherwise = _in_turn(second.steps())
        return f"if {condition} {{\n{then[0]}\n}} else {{\n{otherwise[0]}\n}}", lambda it: (
            then if it.value(condition) else otherwise
        )[1](it)

    def loop(self):
        name = f"j{next(self.fresh)}"
        body = _in_turn(self.inner(name).steps())
        rounds = [("", lambda it, k=k: body[1](it.naming(name, k))) for k in (1, 2)]
        return f"for {name} in 1..2 {{\n{body[0]}\n}}", _in_turn(rounds)[1]

    def steps(self):
        kinds = [self.unitary, self.query, self.routine, self.let, self.let_with_parameter]
        kinds += [self.fork, self.fork, self.fork_by_label]
        kinds += [self.choice, self.loop] * (self.depth > 0)
        return [self.chance.choice(kinds)() for _ in range(self.chance.randint(1, 4))]

    def algorithm(self):
        self.by_kets = self.chance.random() < 0.5
        return _in_turn([self.start(), *self.steps(), self.ending()])


def _recursive(writer):
    inner = writer.inner("n")
    inner.callees.append("R(n - 1)")
    text, body = inner.algorithm()
    writer.callees.append("R(2)")

    def meaning(it):
        def call(n):
            return _outputs(body, it.names | {"R": call, "n": n}) if n else it.names["x"][1]

        return [it.naming("R", call)]

    return f"recursive algorithm R(n) {{\nif n == 0 {{ return x1 }}\n{text}\n}}", meaning


def random_case(chance):
    writer = _Writer(chance, count(), by_kets=False)
    statements = [_recursive(writer)] if chance.random() < 0.3 else []
    statements += [writer.family() for _ in range(chance.randrange(3))]
    text, body = writer.algorithm()
    # Steps outside any block are run one statement at a time, by other code.
    text = chance.choice([text, f"algorithm A {{\n{text}\n}}\nreturn A"])
    text, meaning = _in_turn([*statements, (text, body)])
    expected = {
        bits: _outputs(meaning, {"x": dict(enumerate(map(int, bits), 1))})
        for bits in all_inputs(_VARIABLES)
    }
    return Case(text.encode(), chance.random() < 0.2, expected)


def examine(case, tally):
    with qqalang.settings(exact=case.exact, max_seconds=2, jobs=1):
        program = qqalang.loads(case.content.decode(), strict=False)
    check_diagnostics(program.diagnostics)
    errors = [each for each in program.diagnostics if each.severity == "error"]
    if any(each.code == "limit" for each in errors):
        tally["too large"] += 1
        return
    assert not errors, f"a sound program is refused, with {errors[0].code}"
    main = program.algorithms["main"]
    with qqalang.settings(exact=case.exact):
        for bits, expected in case.expected.items():
            found = qqalang.probabilities(main, bits[: main.variables])
            gaps = (abs(float(found.get(k, 0)) - expected[k]) for k in {*found, *expected})
            assert max(gaps) < 1e-9, "the chances are not those of the text"
    tally["programs compared on every input"] += 1
