"""Words each syntax error, from a table of the mistakes that people make.

A pattern is matched against the sentence's words, with `•` before the first one that does not fit.
The first match wins. Each entry's example is tested to reach that entry.
"""

import re
import unicodedata
from difflib import get_close_matches
from typing import NamedTuple

from qqalang.language.diagnostics import BadSyntax, Diagnostic, Fix
from qqalang.language.syntax.tokens import BRACKETS, STATEMENT_KEYWORDS, VALUE_ENDS, Sentence, Token
from qqalang.support.wording import shortened


class Mistake(NamedTuple):
    example: str
    pattern: str
    message: str
    help: str | None = None


_BEGINS_VALUE = r"(NAME|NUMBER|TEXT|true|false|√|\[)"
_ENDS_VALUE = f"({'|'.join(map(re.escape, VALUE_ENDS))})"
_AWAITS_VALUE = rf"(^| )(?!{_ENDS_VALUE} )\S+"
_PARAMETERS = r"\( (NAME |, )*"
_DEFINED = rf"NAME ({_PARAMETERS}\) )?"
_NO_BRACKETS = r"[^][()]*"
_STATEMENT = f"({'|'.join(STATEMENT_KEYWORDS)})"
_QUERY_FORM = "for example `query x1, x2, _, _`"
_MATRIX_FORM = "write `[[1, 0], [0, 1]]`"
_IF_FORM = "write `if c then a else b`"
_BRANCH_FORM = "write `if c {{ … }} else {{ … }}`"
# The end of a ket, and not a comparison, because no value follows.
_REST_OF_KET = rf"\| [^|]*⟩ (?!{_BEGINS_VALUE}|\()"

# Characters that mean something in other languages.
FOREIGN_CHARACTERS = (
    Mistake("print \udce9", "• \ufffd", "this is not UTF-8 text", "save the file as UTF-8"),
    Mistake('print "011', '• ["“”„]', "this text has no closing quote"),
    Mistake(
        "print U'", f"{_ENDS_VALUE} • ['†]", "there is no `{found}` operator", "write `adjoint(U)`"
    ),
    Mistake("print '011'", "• ['‘’]", "text goes in double quotes", 'write `"011"`'),
    Mistake("print x1 && x2", "• &", "there is no `&` operator", "write `and`"),
    Mistake(
        "print |0>|1>",
        f"⟩ • {_REST_OF_KET}",
        "kets do not go side by side",
        "give one ket both labels: `|0, 1>`",
    ),
    Mistake(
        "print 2|0>",
        f"{_ENDS_VALUE} • {_REST_OF_KET}",
        "an operator or a comma is missing before this ket",
        "a product needs its `*`",
    ),
    Mistake("print |0><0|", r"⟩ < [^|]*• \|", "there are no bras", "write `outer(a, b)`"),
    Mistake("print x1 || x2", r"• \|", "there is no `|` operator", "write `or`, or `abs(z)`"),
    Mistake("print !x1", "• [!~]", "there is no `{found}` operator", "write `not`, or `!=`"),
    Mistake("print H2 ⊗ H2", "• ⊗", "there is no `⊗` operator", "write `kron(A, B)`"),
    Mistake("for k in 1..3:", "^(for|algorithm) .*• : END", "a block goes between `{{` and `}}`"),
    Mistake(
        "if true: return 1", "^if [^][]*• :", "a block goes between `{{` and `}}`", _BRANCH_FORM
    ),
    Mistake("print x[1:3]", "• :", "there is no `:` operator", "a range is `1..3`"),
    Mistake("unitary [1, 0; 0, 1]", "• ;", "each row of a matrix is a list", _MATRIX_FORM),
    Mistake("print $", "", "the character {character} has no meaning here"),
)

MISPLACED_TOKENS = (
    Mistake("print 2 ** 3", r"\* • \*", "there is no `**` operator", "a power is `2^3`"),
    Mistake("// a note", "^• (//|%|/)|(//|%) NAME • NAME", "a comment starts with `#`"),
    Mistake(
        "print <0|1>", rf"({_AWAITS_VALUE} |^)• < .*\|", "there are no bras", "write `inner(a, b)`"
    ),
    Mistake(
        "print |->",
        r"\| (• ->|([-+] )?• ⟩)",
        "a ket's label is made of numbers and text",
        'for example `|0>`, `|i, j>` or `|"+">`',
    ),
    Mistake("print [|0> => 1]", "⟩ • = >", "a rule's arrow is `->`"),
    Mistake("print 1 -> 2 -> 3", "-> [^,]*• ->", "a rule has one `->`", "put commas between rules"),
    Mistake("else {\n}", "^• else ", "this `else` follows no `if {{ … }}`"),
    Mistake("if true {\n} else print 1", "^else • ", "`else` needs a block, or `if`", _BRANCH_FORM),
    Mistake(
        "if true then return 1 else return 0",
        rf"^(else )?if .*then • ({_STATEMENT}|\{{)",
        "`then` is for values, and steps go in a block",
        _BRANCH_FORM,
    ),
    Mistake(
        "if true return 1",
        f"^(else )?if ((?!then ).)*{_ENDS_VALUE} • ({_STATEMENT} |END)",
        "`if` needs its steps between `{{` and `}}`",
        _BRANCH_FORM,
    ),
    Mistake(
        "let recursive f(n) = 1",
        "^recursive • |^(let|algorithm) • recursive ",
        "`recursive` goes before `let` or `algorithm`",
    ),
    Mistake(
        "measure [0, 1] as 1", "^(run|measure) (.* )?as (NAME )?• ", "`as` needs one name after it"
    ),
    Mistake(
        "run A",
        f"^run .*{_ENDS_VALUE} • (END|NAME END)",
        "`run` needs a name for the output",
        "write `run A as k`, or `return A` to end with it",
    ),
    Mistake(
        "let k = run A",
        f"{_AWAITS_VALUE} • (run|measure) ",
        "`{found}` is a step, and has no value",
        "name its outcome: `{found} … as k`",
    ),
    Mistake(
        "algorithm A with success 1 {\n}",
        f"^algorithm {_DEFINED}• with ",
        "`with success` needs a function to succeed at",
        "write `computes f with success p`",
    ),
    Mistake(
        "algorithm A computes x1 with 1 {\n}",
        "^algorithm .* with • ",
        "expected `success` after `with`",
    ),
    Mistake(
        "assert A computes x1 with success 1",
        "^(?!algorithm ).*• with success ",
        "`with success` belongs in the head of an algorithm",
        "write `success(A, f) >= p`",
    ),
    Mistake(
        "print some k in 1..2",
        rf"\bsome NAME (• |in ((?!where ).)*{_ENDS_VALUE} • (END|if|\{{))",
        "`some` needs a name, `in`, a list and `where`",
        "write `some k in 1..n where x[k]`",
    ),
    Mistake(
        "print [k for k in 1..2 where k]",
        r"\bfor .*• where ",
        "`where` belongs to `some`",
        "to leave items out, write `[e for k in list if c]`",
    ),
    Mistake("measure {1, 0}", r"• \{ ", "a list goes in square brackets", "write `[1, 0]`"),
    Mistake(
        "unitary [1 0; 0 1]",
        f"• {_BEGINS_VALUE} .*;",
        "a matrix is a list of rows, with commas",
        _MATRIX_FORM,
    ),
    Mistake("a = 1", f"^{_DEFINED}• = ", "a definition starts with `let`"),
    Mistake(
        "let start = 1",
        f"^((let|algorithm|for)|(let|algorithm) NAME {_PARAMETERS}) ?• (?!in |computes )[a-z]",
        "`{found}` is a keyword, so it cannot be a name",
    ),
    Mistake("let 2 = 1", "^(let|algorithm) • ", "`{first}` needs a name"),
    Mistake(
        "let f(1) = 2",
        f"^(let|algorithm) NAME {_PARAMETERS}• ",
        "parameters are names, with commas between",
    ),
    Mistake("let a == 1", f"^let {_DEFINED}• ", "`let` needs `=` and a value here"),
    Mistake("for k = 1..3 {\n}", r"\bfor (NAME )?• ", "`for` needs a name, `in` and a list"),
    Mistake(
        "import lib.qqa",
        "^import ",
        "`import` takes `std`, or one file's name in quotes",
        'for example `import "lib.qqa"`',
    ),
    Mistake(
        "algorithm A",
        f"^(algorithm|for) .*{_ENDS_VALUE} • END",
        "`{first}` needs its steps between `{{` and `}}`",
    ),
    Mistake("algorithm A x1 {\n}", f"^algorithm {_DEFINED}• ", "expected `computes` or `{{` here"),
    Mistake("assert 1 = 1", "• = ", "`=` only defines a name", "to compare, write `==`"),
    Mistake("query", "^query • END", "`query` needs an entry for each amplitude", _QUERY_FORM),
    Mistake(
        "query x1 x2",
        f"^query {_NO_BRACKETS}NAME • NAME",
        "`query` needs commas between variables",
        _QUERY_FORM,
    ),
    Mistake(
        "measure 1, 0",
        f"^(measure|start|unitary( .* on)?) {_NO_BRACKETS}• ,",
        "these values go in a list",
        "put `[` and `]` round them",
    ),
    Mistake(
        "print (1, 2)",
        rf"{_AWAITS_VALUE} \( {_NO_BRACKETS}{_ENDS_VALUE} • ,",
        "a list goes in square brackets",
        "write `[1, 2]`; a decimal point is `.`",
    ),
    Mistake(
        "print [[1, 0] [0, 1]]",
        rf"\[ \[ .*\] \[ {_NO_BRACKETS}• ,|, .*\] \[ {_NO_BRACKETS}• ,",
        "rows need commas between them",
        _MATRIX_FORM,
    ),
    Mistake(
        "print U[1, 2]",
        rf"{_ENDS_VALUE} \[ {_NO_BRACKETS}• ,",
        "one position goes in each pair of brackets",
        "write `U[1][2]`, or `v[[1, 2]]` for several items",
    ),
    Mistake("let a = 0,5", "NUMBER • , NUMBER", "a comma cannot go here", "a decimal point is `.`"),
    Mistake("print 1 if true else 2", f"{_ENDS_VALUE} • if .*else", "`if` comes first", _IF_FORM),
    Mistake(
        "print if true 1 else 2",
        rf"{_AWAITS_VALUE} if ((?!then ).)*{_ENDS_VALUE} •",
        "`if` needs `then` after its condition",
        _IF_FORM,
    ),
    Mistake(
        "print if true then 1",
        rf"\bthen ((?!else ).)*{_ENDS_VALUE} •",
        "`if` needs an `else`",
        _IF_FORM,
    ),
    Mistake(
        "print 1 + if true then 1 else 2",
        f"{_AWAITS_VALUE} • (if|not|some) ",
        "`{found}` binds more loosely than `{previous}`",
        "put `{found} …` in parentheses",
    ),
    Mistake(
        "print 1..2..3",
        rf"\.\. .*{_ENDS_VALUE} • \.\.",
        "a range has two ends and no step",
        "for steps, write `[2*k for k in 1..n]`",
    ),
    Mistake(
        "print [1 2]",
        rf"\[ {_NO_BRACKETS}{_ENDS_VALUE} • (NUMBER|TEXT)",
        "items need commas between them",
    ),
    Mistake(
        "print 2x1",
        r"(NUMBER|\)) • (NAME|√)",
        "an operator or a comma is missing before `{found}`",
        "a product needs its `*`",
    ),
    Mistake(
        "unitary H2 query x1",
        f"{_ENDS_VALUE} • {_STATEMENT} ",
        "`{found}` starts a new statement",
        "put it on its own line, or after `;`",
    ),
    Mistake("print [start]", f"• {_STATEMENT} ", "`{found}` is a keyword, so it cannot be a name"),
    Mistake(
        "print a b",
        f"{_ENDS_VALUE} • {_BEGINS_VALUE}",
        "an operator or a comma is missing before `{found}`",
    ),
    Mistake("{\n}", r"^• \{", "a block belongs to an `algorithm`, a `for` or an `if`"),
    Mistake(
        "* 2",
        "^• ",
        "a statement cannot start with `{found}`",
        "to continue a line, end it with the operator",
    ),
    Mistake("print 3 + * 4", f"{_AWAITS_VALUE} • ", "a value is missing after `{previous}`"),
    Mistake("print 1 then 2", "", "`{found}` does not belong here"),
)

_SPELT_OPERATORS = {"mod": "%", "div": "//", "AND": "and", "OR": "or", "XOR": "xor"}
_SPELT_ELSE_IF = ("elif", "elseif", "elsif")
_PAIRS = BRACKETS | {"|": "⟩"}

# Words on each side of the mistake that the patterns see, after the sentence's first.
_CONTEXT = 40


def diagnose(sentence: Sentence, index: int) -> Diagnostic:
    """Describes the mistake that stopped the parser at the token with this index."""
    tokens = [*sentence.tokens, sentence.end]
    if tokens[0].word == "recursive" and index > 1:
        return diagnose(sentence._replace(tokens=sentence.tokens[1:]), index - 1)
    found = tokens[index]
    if keyword := misspelt_keyword(sentence):
        error = BadSyntax(f"`{tokens[0]}` is not a keyword", help=f"did you mean `{keyword}`?")
        fix = Fix(f"Change to `{keyword}`", ((tokens[0].span, keyword),))
        return Diagnostic.of(error, tokens[0].span, fix=fix)
    if found.value in _SPELT_OPERATORS and index:
        help = f"write `{_SPELT_OPERATORS[found.value]}`"
        return Diagnostic.of(BadSyntax(f"there is no `{found}` operator", help=help), found.span)
    if bracket_mistake := _bracket_mistake(sentence, index):
        return bracket_mistake
    mistake = matching(tokens, index)
    words = {
        "first": tokens[0].value,
        "previous": tokens[index - 1].value,
        "found": shortened(found.value, 30),
        "character": _describe_character(found.value[:1] or " "),
    }
    error = BadSyntax(
        mistake.message.format(**words), help=mistake.help and mistake.help.format(**words)
    )
    return Diagnostic.of(error, (tokens[index - 1] if found.word == "END" else found).span)


def matching(tokens: list[Token], index: int) -> Mistake:
    before = [*tokens[: min(index, 1)], *tokens[max(1, index - _CONTEXT) : index]]
    after = tokens[index : index + _CONTEXT]
    shape = " ".join([*(token.word for token in before), "•", *(token.word for token in after)])
    is_foreign = tokens[index].type == "STRAY" or tokens[index].word == "|"
    # After `import`, such a character is a part of a file's name that lacks its quotes.
    table = FOREIGN_CHARACTERS if is_foreign and tokens[0].word != "import" else MISPLACED_TOKENS
    return next(mistake for mistake in table if re.search(mistake.pattern, shape))


def diagnose_unused(sentence: Sentence) -> Diagnostic:
    """Describes a well-formed expression that stands where a statement should."""
    if misspelt_keyword(sentence):
        return diagnose(sentence, 0)
    error = BadSyntax(
        "this value is not used",
        help="start the line with `print`, `assert`, `let` or a step; "
        "to continue the line above, end that one with the operator",
    )
    return Diagnostic.of(error, sentence.tokens[0].span.to(sentence.end.span))


def intended_keyword(sentence: Sentence) -> str | None:
    """The keyword that a sentence starts with, or seems meant to."""
    shape = " ".join(token.word for token in sentence.tokens[:_CONTEXT])
    if re.match(f"{_DEFINED}=( |$)", shape):
        return "let"
    word = misspelt_keyword(sentence) or sentence.keyword
    if word in ("if", "else", "else if"):
        return "if"
    return word if word in STATEMENT_KEYWORDS else None


def misspelt_keyword(sentence: Sentence) -> str | None:
    if len(sentence.tokens) < 2 or sentence.tokens[0].word != "NAME":
        return None
    first, second = sentence.tokens[0].lower(), sentence.tokens[1].word
    if first in _SPELT_ELSE_IF and sentence.end.word == "{":
        return "else if"
    if second == "(" and first in STATEMENT_KEYWORDS:
        return first
    matches = get_close_matches(first, STATEMENT_KEYWORDS, 1, 0.65)
    return matches[0] if matches and re.fullmatch(_BEGINS_VALUE, second) else None


def _bracket_mistake(sentence: Sentence, index: int) -> Diagnostic | None:
    opened: list[Token] = []
    for token in sentence.tokens[:index]:
        if token.word in _PAIRS:
            opened.append(token)
        elif token.word in _PAIRS.values():
            opened.pop()
    if opened and opened[-1].word == "|":
        return _unclosed_ket(opened[-1], sentence, index)
    if index == len(sentence.tokens):
        if not opened:
            return None
        closer = BRACKETS[opened[-1].word]
        error = BadSyntax(f"this `{opened[-1]}` is never closed", help=f"a `{closer}` is missing")
        return Diagnostic.of(error, opened[-1].span)
    found = sentence.tokens[index]
    if found.word not in BRACKETS.values():
        return None
    if not opened:
        return Diagnostic.of(BadSyntax(f"this `{found}` closes nothing"), found.span)
    if (closer := BRACKETS[opened[-1].word]) != found.word:
        place = opened[-1].span.first
        message = f"expected `{closer}`, to close the `{opened[-1]}` at {place.line}:{place.column}"
        return Diagnostic.of(BadSyntax(message), found.span)
    return None


def _unclosed_ket(opening: Token, sentence: Sentence, index: int) -> Diagnostic | None:
    previous, found = [*sentence.tokens, sentence.end][index - 1 : index + 1]
    is_mistake_in_label = re.fullmatch(rf"{_BEGINS_VALUE}|\|", found.word) or found.type == "STRAY"
    if previous.word not in VALUE_ENDS or is_mistake_in_label:
        return None
    help = "end the ket with `>`; a label that is more than arithmetic goes in parentheses"
    return Diagnostic.of(BadSyntax("this `|` is never closed", help=help), opening.span)


def _describe_character(character: str) -> str:
    if character.isascii() and character.isprintable():
        return f"`{character}`"
    name = unicodedata.name(character, "").lower()
    return f"U+{ord(character):04X}" + f" ({name})" * bool(name)
