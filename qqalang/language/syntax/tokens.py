"""Tokens, and how they group into sentences: the units that parsing restarts at.

A sentence is a simple statement, the head of a block up to its `{`, or a closing `}`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import lark

from qqalang.language.source import Span

_STEP_KEYWORDS = ("start", "unitary", "query", "measure", "run", "return", "for")
# `if` is not among them, because it also begins a value.
STATEMENT_KEYWORDS = ("let", "algorithm", "recursive", "assert", "print", "import", *_STEP_KEYWORDS)
_BLOCK_KEYWORDS = ("algorithm", "for", "if", "else")
VALUE_ENDS = ("NAME", "NUMBER", "TEXT", "true", "false", ")", "]", "⟩")
BRACKETS = {"(": ")", "[": "]", "{": "}"}

_SIGNS = (",", "=", "..", "+", "-", "*", "/", "//", "%", "@", "^", "->")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=", "in")
_JOINING_WORDS = ("computes", "given", "then", "else", "as", "where", "with")
# A line that ends in one of these goes on. So does one followed by a word of the second set.
UNFINISHED = frozenset(
    [*_SIGNS, *_COMPARISONS, *_JOINING_WORDS, "and", "or", "xor", "on", "success"]
)
_CONTINUING = frozenset(["{", *_JOINING_WORDS])


class Token(lark.Token):
    """`word` is the usual spelling of a keyword or symbol, or else NAME, NUMBER, TEXT or END."""

    __slots__ = ("span", "word")
    span: Span
    word: str


class Sentence(NamedTuple):
    tokens: list[Token]
    end: Token
    """END, `{`, or a `}` that stands alone."""
    cut_short: bool = False
    """Whether the text ran out where more was plainly to come."""

    @property
    def keyword(self) -> str:
        """Its first word, not counting `recursive`."""
        return _keyword(self.tokens)


def _keyword(tokens: list[Token]) -> str:
    return next((token.word for token in tokens if token.word != "recursive"), "")


def make_token(terminal: str, word: str, value: str, span: Span) -> Token:
    token = Token(terminal, value)
    token.word, token.span = word, span
    return token


def _end_at(span: Span) -> Token:
    return make_token("END", "END", "", Span(span.source, span.end, span.end))


def sentences(tokens: Sequence[Token]) -> Iterator[Sentence]:
    current: list[Token] = []
    unclosed: list[Token] = []
    for token, following in zip(tokens, _following_words(tokens), strict=True):
        word = token.word
        if word in ("LINE_END", ";") and _ends_statement(current, unclosed, word, following):
            if current:
                yield Sentence(current, _end_at(current[-1].span))
            current, unclosed = [], []
        elif word == "{" and _opens_block(current, following):
            yield Sentence(current, token)
            current, unclosed = [], []
        elif word == "}" and not any(opener.word == "{" for opener in unclosed):
            if current:
                yield Sentence(current, _end_at(current[-1].span))
            yield Sentence([], token)
            current, unclosed = [], []
        elif word != "LINE_END":
            current.append(token)
            if word in BRACKETS:
                unclosed.append(token)
            elif word in BRACKETS.values() and unclosed:
                unclosed.pop()
    if current:
        cut_short = bool(unclosed) or current[-1].word in UNFINISHED
        yield Sentence(current, _end_at(current[-1].span), cut_short)


def _following_words(tokens: Sequence[Token]) -> list[str]:
    """For each token, the next word that is not a line end."""
    words, following = [], ""
    for token in reversed(tokens):
        words.append(following)
        if token.word != "LINE_END":
            following = token.word
    return words[::-1]


def _ends_statement(current: list[Token], unclosed: list[Token], word: str, following: str) -> bool:
    # A new statement ends the last one whatever it left open, so one lost bracket is one mistake.
    if not current or (following in STATEMENT_KEYWORDS and not (following == "for" and unclosed)):
        return True
    if unclosed:
        return False
    if following == "else" and not any(token.word == "if" for token in current):
        return True
    return word == ";" or not (current[-1].word in UNFINISHED or following in _CONTINUING)


def _opens_block(current: list[Token], following: str) -> bool:
    """Otherwise the `{` is a bracket from another language, as in `{1, 0}`."""
    if following in (*STATEMENT_KEYWORDS, "if") or not current:
        return True
    awaits_value = current[-1].word in UNFINISHED and len(current) > 1
    return _keyword(current) in _BLOCK_KEYWORDS and not awaits_value


def is_unfinished(tokens: Sequence[Token]) -> bool:
    """Whether more is plainly to come: a bracket or a block is open, or an operator waits."""
    depth, last = 0, None
    for last in sentences(tokens):
        depth = max(depth + (last.end.word == "{") - (last.end.word == "}"), 0)
    if last is None:
        return False
    is_value = last.keyword == "if" and any(token.word == "then" for token in last.tokens)
    awaits_block = last.end.word == "END" and last.keyword in _BLOCK_KEYWORDS and not is_value
    return depth > 0 or last.cut_short or awaits_block
