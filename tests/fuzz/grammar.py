"""Random programs. A word in capitals is a part to generate, and each rule's first choice ends."""

import re
from itertools import product

from qqalang.language.builtins import CALLABLES
from qqalang.language.session.imports import library_names
from qqalang.language.values.core import Kind


def _choices(text):
    return [choice.strip() for choice in re.split(r"\||\n", text) if choice.strip()]


# `¶` is a line end, and `¦` a ket's bar. SIZE is the same throughout a statement, so that steps
# mostly fit together.
_RULES = {
    "STATEMENT": """print ANY | print ANY, ANY | let NAME = ANY | let NAME = ALGORITHM
        let NAME = ALGORITHM | let NAME = NUMBER | let NAME = FUNCTION | let NAME = MATRIX
        assert TRUTH | assert BOOLEAN | assert ALGORITHM computes FUNCTION | assert ANY == ANY
        let NAME(k) = ANY | let f(k, b) = [ANY, b] ¶ let NAME = f(INTEGER, ANY)
        STEPS | algorithm NAME { ¶ STEPS ¶ } | algorithm NAME { STEPS }
        algorithm NAME computes FUNCTION { STEPS } | import "other.qqa"
        algorithm Family(k) { assert k > 0; STEPS } ¶ let NAME = Family(INTEGER)
        algorithm Own { STEPS } ¶ let NAME = balance(Own) | for k in INTEGERS { assert TRUTH }""",
    "STEPS": """STEP ¶ MEASURE | unitary fourier(SIZE) ¶ QUERY ¶ STEP ¶ MEASURE
        start STATE; QUERY; STEP; MEASURE | STEP ¶ QUERY ¶ STEP ¶ QUERY ¶ STEP ¶ MEASURE""",
    "PROGRAM": """PATHS | PATHS | algorithm NAME { PATHS } | algorithm NAME { ¶ PATHS ¶ }
        algorithm NAME computes GOAL with success CLAIM { PATHS } | print KET, RULE, ROUTINE, GOAL
        algorithm NAME computes SOME { PATHS } | let NAME = success(CALLEE, GOAL)
        algorithm Own { PATHS } ¶ let NAME = USE | algorithm Own { PATHS } ¶ let NAME = USE
        recursive let f(n) = if n <= 0 then ANY else f(n - INTEGER) ¶ let NAME = f(COUNT)
        recursive algorithm R(n) { if n <= 0 { return BIT } ¶ FORK ¶ AGAIN } ¶ let NAME = R(COUNT)
        assert all(probability(CALLEE, z, BIT) <= CLAIM for z in inputs(COUNT))""",
    "USE": """invert(Own) | Own(ARGUMENT, ARGUMENT) | Own(ARGUMENT, ARGUMENT, ARGUMENT) | clean(Own)
        routine(Own) | PROPERTY(Own) | outputs(Own) | function(Own) | and(Own, Own) | Parity(1)(Own)
        state(Own, INPUT) | balance(Own)""",
    "AGAIN": """return R(n - 1) | return R(n - 1 - m % 2) | run R(n - 1) as r; return (r + m) % 2
        return if m then R(n - 1) else RESULT | return R(n - 1)(x[1..variables(R(n - 1))])""",
    "PATHS": """return CALLEE | FORK ¶ ENDING | FORK ¶ ENDING | KETS ¶ KET_ENDING
        KETS ¶ KET_ENDING
        FORK ¶ if OUTCOME_TEST { ENDING } ¶ ENDING | FORK ¶ let d = m + COUNT ¶ return d % 2
        FORK ¶ assert OUTCOME_TEST ¶ ENDING | for j in 1..COUNT { FORK; if m { return j } } ¶ STEPS
        FORK ¶ if OUTCOME_TEST { STEP } else if TRUTH { ENDING } else { QUERY } ¶ ENDING""",
    "FORK": """run CALLEE as m | unitary fourier(SIZE) ¶ QUERY ¶ STEP ¶ MEASURE as m
        start STATE; QUERY; MEASURE as m | STEP ¶ run CALLEE as m""",
    "ENDING": """return RESULT | return RESULT | STEPS | STEP ¶ MEASURE | KETS ¶ KET_ENDING
        run CALLEE as r; return r + m | QUERY; STEP; MEASURE as r; return r * m""",
    "RESULT": "m | BIT | CALLEE | x[m + 1] | if OUTCOME_TEST then CALLEE else INTEGER",
    "OUTCOME_TEST": "m | m == 0 | m RELATION INTEGER | m in INTEGERS | m >= 0",
    "CALLEE": """VARIABLE | not VARIABLE | PART | And2 | Parity(2)(ARGUMENT, ARGUMENT) | ALGORITHM
        Equality3(ARGUMENT, ARGUMENT, ARGUMENT) | Coin | Forked""",
    "ARGUMENT": "VARIABLE | VARIABLE | not VARIABLE | BIT | Parity(2)",
    "KETS": """start ¦1> | start (¦1> + ¦2>)/√2 ¶ KET_STEP ¶ KET_STEP | start KET; KET_STEP
        start sum(¦i> for i in 1..SIZE)/√SIZE ¶ query [¦i> -> x[i] for i in 1..SIZE] ¶ KET_STEP""",
    "KET_STEP": """query [¦1> -> VARIABLE, ¦2⟩ ↦ ENTRY] | unitary GATE on [¦1>, ¦LABEL>]
        unitary [RULE] | unitary [¦1> -> ¦LABEL>, ¦2> -> -¦1, 2>] | unitary ROUTINE on [¦2>, ¦1>]
        unitary [¦i> → (¦i, 0> + (-1)^i * ¦i, LABEL>)/√2 for i in 1..SIZE]""",
    "KET_ENDING": """measure as s ¶ return len(s) % 2
        measure as s ¶ KET_STEP ¶ measure as t ¶ return s == t
        measure [¦i> -> i % 2 for i in 0..SIZE] | measure [¦1> -> BIT, ¦2> -> BIT, ¦LABEL> -> 2]
        measure [¦i> -> [i % 2, TEXT] for i in 0..SIZE] as s; KET_STEP; return s[1]""",
    "KET": """¦1> | ¦LABEL⟩ | -¦2> | (¦1> - 1i * ¦LABEL>)/√2 | NUMBER * (KET) | (KET + KET)""",
    "LABEL": "0 | 2 | 1, 2 | TEXT | COUNT, TEXT | INTEGER | INTEGERS",
    "RULE": "¦1> -> KET | ¦LABEL> -> KET | ¦LABEL> -> VARIABLE",
    "ROUTINE": """oracle([ENTRY, ENTRY]) | (ROUTINE @ GATE) | (GATE @ ROUTINE) | (ROUTINE)^INTEGER
        adjoint(ROUTINE) | -ROUTINE | routine(Parity(2)) | kron(ROUTINE, I1)
        diag(ROUTINE, GATE)""",
    "SOME": """some a in 0..COUNT where a == BOOLEAN or a > 1 | some a in 1..3 where x[a] given x1
        some a in INTEGERS where BOOLEAN | some a in 0..5 where a != TERM""",
    "GOAL": "SOME | FUNCTION | BIT",
    "CLAIM": "1/4 | 1/100 | 1/2 | 1 | NUMBER",
    "STEP": """unitary UNITARY | unitary UNITARY | unitary UNITARY @ UNITARY | QUERY
        unitary GATE on [SIZE, 1] | unitary GATE on 1..2 | unitary MATRIX on INTEGERS
        for k in 1..COUNT { STEP; STEP } | let local = UNITARY; unitary local
        unitary oracle(x[1..SIZE]) @ UNITARY | unitary ROUTINE on 1..2""",
    "QUERY": """query x[1..SIZE] | query ENTRY, [ENTRY for k in 2..SIZE]
        query [x[k % COUNT + 1] for k in 1..SIZE] | query ENTRY, ENTRY, repeat(ENTRY, SIZE - 2)""",
    "MEASURE": """measure [1, repeat(0, SIZE - 1)] | measure [k % COUNT for k in 1..SIZE]
        measure 1..SIZE | measure [BIT, BIT, repeat(BIT, SIZE - 2)]""",
    "STATE": """identity(SIZE)[2] | repeat(1/√SIZE, SIZE) | (UNITARY)[1]""",
    "UNITARY": """fourier(SIZE) | diffusion(SIZE) | identity(SIZE) | adjoint(UNITARY)
        transpose(UNITARY) | conj(UNITARY) | (UNITARY)^INTEGER | -UNITARY | 1i * UNITARY
        reflection([NUMBER + k for k in 1..SIZE]) | prepare(STATE) | mapping([STATE], [STATE])
        permutation(concat(2..SIZE, [1])) | diag([exp(1i * ANGLE * k) for k in 1..SIZE])""",
    "GATE": """H2 | I2 | rotation(ANGLE) | [[3/5, 4/5], [4/5, -3/5]] | [[0, -1i], [1j, 0]]
        [[0.707, 0.707], [0.707, -0.707]] | GATE @ GATE | nearest_unitary([[1, NUMBER], [2, 3]])""",
    "ANY": """NUMBER | FUNCTION | BOOLEAN | TRUTH | MATRIX | VECTOR | ALGORITHM | LIST | TEXT | _
        NAME | CALL | CALL | ANY OPERATOR ANY | (ANY)[ANY] | (ANY)(ANY) | if TRUTH then ANY else ANY
        EXTREME | EXTREME | -ANY | (NUMBER OPERATOR EXTREME) | (FUNCTION OPERATOR EXTREME)
        (KET) | (RULE) | ROUTINE | (SOME)""",
    "EXTREME_NUMBER": """0 | -1 | 1 | 2 | 2^31 | 2^62 | 2^63 | -2^63 | 2^64 | 10^400 | 2^9999
        1e308
        1e-320 | 1e-12 | 1/10^400 | √2 * 1e308 | 1e308i | (1.7e308 + 1.7e308i) | √2 / 1e300 | pi
        true | 1i | 1/2 | √2 | 710 | 1000i | (1 + 1/10^30) | (10^400 + 1/3) | -√3 * 1e18
        1e154 | -1.7e308 | (√2 * 10^400) | (pi * 10^400) | (√2 / 10^400) | (√2 * 1e-8)""",
    "EXTREME_FUNCTION": """x1 | x64 | x65536 | (x1 given false) | x1 / 2 | (2^70 * x1) | (x1 - x2)
        truth_table("*") | truth_table("1") | (x1 given x2) | (2^62 * x2) | (x1 / 10^400)""",
    "EXTREME_LIST": """[] | [[]] | [[1]] | [[[1]]] | [0, 0] | [2, 1] | [1] | [pi, 1] | [true, false]
        [[0, 0], [0, 0]] | [[1e200, √2], [1, 1e200]] | [[10^400, 1], [1, 0]] | [[1, 1i]] | I1 | H2
        [[1e-320, 0], [0, 1e-320i]] | [[1.7e308, 1.7e308i], [1.7e308, 1e308]] | [[pi, 0], [0, 1]]
        [1e308, 1e308] | [10^400, 1] | [1e-200, 1e-200] | [1e308i, √2] | [x1, _] | [H2, I1] | 2 * H2
        [[EXTREME_NUMBER, EXTREME_NUMBER], [EXTREME_NUMBER, √2]] | (EXTREME_NUMBER) * I2
        [EXTREME_NUMBER, EXTREME_NUMBER] | [EXTREME_FUNCTION, 1] | [EXTREME_ALGORITHM]""",
    "EXTREME_ALGORITHM": """constant(0) | constant(1) | clean(constant(0)) | balance(constant(1))
        or(constant(1), constant(1)) | threshold(1, [constant(0)]) | Wide | Coin | Many
        Promised | Forked""",
    "EXTREME_KET": """¦0> | (0 * ¦0>) | (10^400 * ¦1>) | (1e308 * ¦1> + 1e308i * ¦2>) | ¦10^400>""",
    "EXTREME_RULE": """(¦0> -> ¦1>) | (¦0> -> x1) | (¦""> -> [])""",
    "EXTREME_ROUTINE": """oracle([_]) | oracle([x1, x70]) | (oracle([x1, x2]) @ H2)^0""",
    "EXTREME_RELATION": """(some a in [0] where false) | (some a in [-1, 2^61] where x1)
        (some a in 0..1 where x1 given false)""",
    "EXTREME_TEXT": '''"" | "0" | "01" | "**" | "1*" | "٠١" | "0 1"''',
    "EDGE": """let $name = ODD; print $name | let $name = ODD; print $name | assert ODD
        assert (ODD) RELATION (EXTREME) | assert (EXTREME_NUMBER) RELATION (EXTREME_NUMBER)
        assert (EXTREME_LIST) == (EXTREME_LIST) | assert (EXTREME_FUNCTION) RELATION (ODD)
        let $name = (ODD) OPERATOR (EXTREME) | let $name = (EXTREME) OPERATOR (ODD); print $name
        algorithm $name { start ODD; measure [0, 1] } | algorithm $name { measure EXTREME }
        algorithm $name { unitary ODD; query x1, _; unitary H2; measure [0, 1] }
        algorithm $name { unitary H2 on EXTREME; query EXTREME, x1; measure [0, EXTREME] }
        algorithm $name computes ODD { unitary H2; query x1, x2; unitary H2; measure [0, 1] }""",
    "ODD": """EXTREME | EXTREME_CALL | EXTREME_CALL | EXTREME_CALL | (EXTREME) OPERATOR (EXTREME)
        (EXTREME) OPERATOR (EXTREME) | (EXTREME)[EXTREME] | (EXTREME)(EXTREME) | x[EXTREME]
        [EXTREME, EXTREME] | [[EXTREME, 1], [0, EXTREME]] | (EXTREME) * H2 | (EXTREME)^(-COUNT)""",
    "BIT": "0 | 1 | true | false",
    "COUNT": "2 | 1 | 3 | 4",
    "INTEGER": """COUNT | COUNT | COUNT | 0 | -1 | 7 | k | (INTEGER ARITHMETIC INTEGER) | len(LIST)
        floor(NUMBER) | ceil(NUMBER) | queries(ALGORITHM) | dimension(ALGORITHM) | sum(INTEGERS)
        variables(ALGORITHM) | MEASURED(FUNCTION) | (FUNCTION)(INPUT) | max(INTEGERS)""",
    "MEASURED": "degree | deterministic | sensitivity | block_sensitivity | certificate",
    "ANGLE": "pi/4 | π/3 | pi | pi/6 | -pi/2 | 0 | 1 | asin(1/2) | acos(1/√COUNT) | 2 * pi / 5",
    "NUMBER": """INTEGER | 1/2 | .25 | 3. | 1e-3 | 2i | √2 | 2√3 | ANGLE | sqrt(NUMBER) | −NUMBER
        (NUMBER ARITHMETIC NUMBER) | (NUMBER / NUMBER) | (NUMBER)^(NUMBER) | exp(1i * ANGLE)
        sin(ANGLE) | cos(ANGLE) | abs(NUMBER) | conj(NUMBER) | min(NUMBER, NUMBER) | +NUMBER
        success(ALGORITHM) | probability(ALGORITHM, INPUT, BIT) | (VECTOR @ VECTOR)""",
    "TRUTH": """BIT | (NUMBER RELATION NUMBER) | (TRUTH CONNECTIVE TRUTH) | (not TRUTH)
        (MATRIX == MATRIX) | (NUMBER in LIST) | (TEXT != TEXT) | PROPERTY(ALGORITHM)
        (ALGORITHM computes FUNCTION) | all(TRUTH for k in INTEGERS) | any([TRUTH, TRUTH])""",
    "PROPERTY": "exact | property1 | property2plus | property2minus | property3",
    "VARIABLE": "x1 | x2 | x3 | x₂ | x[3]",
    "ENTRY": "VARIABLE | VARIABLE | x4 | _",
    "BOOLEAN": """VARIABLE | (BOOLEAN CONNECTIVE BOOLEAN) | (¬BOOLEAN) | (TERM RELATION TERM)
        (TERM < TERM <= TERM) | (TERM in [CONSTANT, CONSTANT]) | (TERM not in [TERM, 1])
        ([TERM, TERM] == [TERM, 1]) | all([BOOLEAN, BOOLEAN]) | (TERM RELATION √2)""",
    "TERM": """VARIABLE | CONSTANT | BOOLEAN | (TERM ARITHMETIC TERM) | (TERM ARITHMETIC TERM)
        (TERM ARITHMETIC CONSTANT) | (CONSTANT * VARIABLE) | (TERM)^COUNT | (CONSTANT)^(TERM)
        (-TERM) | abs(TERM) | min(TERM, TERM) | max(TERM, TERM) | floor(TERM / CONSTANT)
        ceil(TERM / CONSTANT) | (if BOOLEAN then TERM else TERM) | [TERM, TERM][BOOLEAN + 1]
        sum([TERM, TERM, TERM]) | ([TERM, TERM] @ [CONSTANT, TERM])""",
    "CONSTANT": """COUNT | COUNT | 0 | (-3) | (1/2) | (-2/3) | 127 | 128 | (-128) | 255 | 32767
        (2^31) | (2^62) | (-2^63) | (2^64) | true""",
    "FUNCTION": """BOOLEAN | BOOLEAN | TERM | (FUNCTION given BOOLEAN) | function(ALGORITHM)
        truth_table("0110") | truth_table("1*0*0001") | truth_table([0, 2, 1, INTEGER]) | EQUALITY3
        (FUNCTION)(TERM, VARIABLE, BOOLEAN) | x[TERM + 1] | sum(x[INTEGERS]) % COUNT""",
    "TEXT": '''"011" | "0" | "é <&> $_" | “10” | "u.csv"''',
    "INPUT": '''"011" | "10" | "0110" | [1, 0, BIT] | "110111"''',
    "INTEGERS": """[2, 1] | 1..COUNT | [3, 1, 2] | [2, 1, 4, 3] | (INTEGER..INTEGER)
        [INTEGER for k in INTEGERS if TRUTH] | [k + j for k in 1..2 for j in INTEGERS]""",
    "LIST": """INTEGERS | VECTOR | MATRIX | [ANY] | [ANY, ANY,] | repeat(ANY, INTEGER) | x[INTEGERS]
        concat(LIST, LIST) | (LIST)[INTEGERS] | variants(PART)
        distinct([ALGORITHM, ALGORITHM])""",
    "VECTOR": """[NUMBER, NUMBER] | STATE | (VECTOR @ MATRIX) | (VECTOR + VECTOR) | VECTOR / NUMBER
        kron(VECTOR, VECTOR) | state(ALGORITHM, INPUT) | state(PART, INPUT, INTEGER)""",
    "MATRIX": """GATE | UNITARY | H4 | [VECTOR, VECTOR] | (MATRIX @ MATRIX) | (MATRIX - MATRIX)
        NUMBER * MATRIX | (MATRIX)^INTEGER | kron(MATRIX, GATE) | diag(MATRIX, NUMBER)
        hadamard(COUNT) | load("u.csv") | nearest_unitary(MATRIX) | mapping(MATRIX, MATRIX)""",
    "PART": """Equality3 | PairEquality4 | Parity(COUNT) | constant(BIT) | flip_sign(PART)
        clean(PART) | clean(PART) | invert(PART) | DeutschJozsa(2) | DeutschJozsa(4)
        Equality3(x2, x1, x1)
        permute_outputs(Equality3, [2, 1, 3, 4]) | permute_variables(Equality3, [3, 1, 2])""",
    "ALGORITHM": """PART | PART | And2 | Grover(4) | BernsteinVazirani(2) | NAME | and(PART, PART)
        or(PART, PART) | majority3(PART, PART, PART) | majority4(PART, PART, PART, PART)
        threshold(INTEGER, [PART, PART]) | threshold(COUNT, [PART, PART, PART]) | balance(ALGORITHM)
        invert(ALGORITHM) | (ALGORITHM)(VARIABLE, VARIABLE, VARIABLE) | variants(PART)[COUNT]
        permute_outputs(ALGORITHM, INTEGERS) | permute_variables(ALGORITHM, INTEGERS)""",
    "NAME": "A | B | C | v | w | 角 | main",
    "ARITHMETIC": "+ | - | * | // | % | · | ×",
    "RELATION": "== | != | < | <= | > | >= | ≠ | ≤ | ≥",
    "CONNECTIVE": "and | or | xor | ∧ | ∨ | ⊕",
    "OPERATOR": """ARITHMETIC | ARITHMETIC | RELATION | CONNECTIVE | / | @ | ^ | .. | in | not in
        given | computes""",
}
_ODD_ALGORITHMS = """\
algorithm Wide { unitary H2; query x1, x70; unitary H2; measure [0, 1] }
algorithm Coin { unitary H2; measure [0, 1] }
algorithm Many { unitary H2; query _, x1; unitary H2; measure [2^61, 5] }
algorithm Forked { unitary H2; measure [0, 1] as m; return if m then x1 else not x2 }
algorithm Promised computes x1 given x2 { unitary H2; query x1, _; unitary H2; measure [0, 1] }"""
TWO_WAYS = """\
let g(a, b, c) = {}
let symbolic = g(x1, x2, x3)
let pointwise = [g(a, b, c) for a in 0..1 for b in 0..1 for c in 0..1]"""
COMPLEXITY = """\
let goal = {}
let fewest = exact_queries(goal)
let bounded = bounded_queries(goal, 1/7)
let best = best_success(goal, 1)
let Best = optimal(goal, 1)"""
_KINDS = [Kind.NUMBER, Kind.FUNCTION, Kind.LIST, Kind.ALGORITHM, Kind.TEXT]
_KINDS += [Kind.KET, Kind.RULE, Kind.ROUTINE, Kind.RELATION]


def _calls(arguments_for):
    for name, builtin in CALLABLES.items():
        for count in filter(builtin.takes, range(1, max(len(builtin.types), 2) + 1)):
            for arguments in product(*(arguments_for(builtin.type_of(k)) for k in range(count))):
                yield f"{name}({', '.join(arguments)})"


def _extremes(kinds):
    return [f"EXTREME_{kind.name}" for kind in _KINDS if kind & kinds]


RULES = {name: _choices(text) for name, text in _RULES.items()}
# Taken from the records, so that a new built-in is fuzzed from the day that it is added.
RULES["CALL"] = list(_calls(lambda _: ["ANY"]))
RULES["EXTREME_CALL"] = list(_calls(lambda wanted: _extremes(wanted.kinds)))
RULES["EXTREME"] = [each for name in _extremes(Kind.ANY) for each in RULES[name]]
_VALUES = {"INTEGER", "NUMBER", "TRUTH", "FUNCTION", "VECTOR", "MATRIX", "ALGORITHM", "INTEGERS"}
_VALUES |= {"LIST", "UNITARY", "STATE", "PART", "INPUT", "ENTRY", "ANGLE", "BIT"}
_VALUES |= {"KET", "RULE", "ROUTINE", "GOAL", "CALLEE", "RESULT", "LABEL", "OUTCOME_TEST"}
_PART = re.compile(rf"\b(SIZE|{'|'.join(RULES)})\b")


def expand(template, chance, depth, slips=0.0, size="2"):
    """With probability `slips`, a value of any type stands where one of some type is wanted."""

    def part(match):
        rule = match[0]
        if rule == "SIZE":
            return size
        if rule in _VALUES and depth > 0 and chance.random() < slips:
            rule = chance.choice(["ANY", "EXTREME"])
        choices = RULES[rule] if depth > 0 else _shallow(rule)
        return expand(chance.choice(choices), chance, depth - 1, slips, size)

    return _PART.sub(part, template).replace("¶", "\n").replace("¦", "|")


def _shallow(rule):
    return [RULES[rule][0], *(choice for choice in RULES[rule] if not _PART.search(choice))]


def _with_prelude(statements):
    text = "\n".join(["let k = 2", *statements])
    used = [line for line in _ODD_ALGORITHMS.splitlines() if line.split()[1] in text]
    text = "\n".join([*used, text])
    # Reading the library takes longer than running most of these programs.
    return f"import std\n{text}" if any(name in text for name in library_names()) else text


def program(chance):
    slips = chance.choice([0, 0, 0.05, 0.3])
    statements = [
        expand("STATEMENT", chance, chance.randint(2, 5), slips, chance.choice("2345"))
        for _ in range(chance.randint(1, 4))
    ]
    return _with_prelude(statements)


def branching(chance):
    """Branches, calls, recursion, kets, routines and relations."""
    slips = chance.choice([0, 0, 0, 0.1])
    depth, size = chance.randint(3, 6), chance.choice("234")
    return _with_prelude([expand("PROGRAM", chance, depth, slips, size)])


def complexity(chance):
    """What the solvers say of one small goal."""
    goal = expand(chance.choice(["BOOLEAN", "SOME", "(TERM) % 3 given BOOLEAN"]), chance, 3)
    return _with_prelude([COMPLEXITY.format(goal)])


def values(chance):
    """Definitions that stand alone, so that one mistake hides no other value."""
    forms = ["CALL", "(ANY) OPERATOR (ANY)", "ANY", "NUMBER", "MATRIX", "ALGORITHM", "FUNCTION"]
    lines = [f"let v{n} = {expand(chance.choice(forms), chance, 3, 0.1)}" for n in range(8)]
    return _with_prelude(lines)


def edges(chance):
    """Many short statements, each giving extreme values to a built-in, an operator or a step."""
    lines = [expand("EDGE", chance, 9).replace("$name", f"v{n}") for n in range(30)]
    return _with_prelude(lines)


def formula(chance):
    """One formula, both as a function of the input and worked out on each input in turn."""
    body = expand("TERM", chance, chance.randint(2, 5))
    for written, parameter in {"x1": "a", "x2": "b", "x₂": "b", "x3": "c", "x[3]": "c"}.items():
        body = body.replace(written, parameter)
    return TWO_WAYS.format(body)
