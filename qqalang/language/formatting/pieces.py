"""A program as tokens that keep their spelling, with the comments and line breaks between them."""

from dataclasses import dataclass, field

from qqalang.language.source import Source, Span
from qqalang.language.syntax.lexer import scan
from qqalang.language.syntax.tokens import Sentence, sentences
from qqalang.support.wording import columns

OPENERS = ("(", "[")
CLOSERS = (")", "]")


@dataclass(slots=True, eq=False)
class Piece:
    """A token, with the `,` or `{` after it. Those never begin a line."""

    word: str
    text: str
    index: int
    space: int = 1
    """How many spaces come before it, unless it begins a line."""
    begins_line: bool = False
    break_rank: int | None = None
    """If a long line may be broken before it: the lower, the better a place this is."""
    above: list[str] = field(default_factory=list)
    """The comments on lines of their own before it, with "" for a blank line."""
    comment: str = ""
    """The comment after it, on the same line."""
    opens_table: bool = False

    @property
    def width(self) -> int:
        return columns(self.text)

    def join_line_before(self) -> None:
        self.begins_line, self.above = False, []


@dataclass(slots=True)
class Paragraph:
    """A simple statement, the head of a block, a `}`, or the empty piece that ends the text."""

    pieces: list[Piece]
    depth: int
    opens_block: bool = False
    runs_on: bool = False
    """Whether it stays on the line of the paragraph before."""


class Pieces:
    """All the pieces of a text that has no syntax error."""

    def __init__(self, source: Source) -> None:
        self.paragraphs: list[Paragraph] = []
        self._all: list[Piece] = []
        self._starting: dict[int, Piece] = {}
        self._ending: dict[int, Piece] = {}
        self._read_up_to = 0
        depth = 0
        for sentence in sentences(scan(source)[0]):
            depth -= sentence.end.word == "}"
            self.paragraphs.append(Paragraph(self._cut(sentence), depth, sentence.end.word == "{"))
            depth += sentence.end.word == "{"
        end = len(source.text)
        self.paragraphs.append(Paragraph([self._add("END", Span(source, end, end))], 0))

    def first(self, span: Span) -> Piece:
        return self._starting[span.start]

    def last(self, span: Span) -> Piece:
        return self._ending[span.end]

    def before(self, span: Span) -> Piece:
        return self.previous(self.first(span))

    def previous(self, piece: Piece) -> Piece:
        return self._all[piece.index - 1]

    def after(self, span: Span) -> Piece:
        return self._all[self.last(span).index + 1]

    def count(self, span: Span) -> int:
        return self.last(span).index - self.first(span).index + 1

    def within(self, span: Span) -> list[Piece]:
        return self._all[self.first(span).index : self.last(span).index + 1]

    def comments_before(self, piece: Piece) -> bool:
        return bool(self.previous(piece).comment) or any(piece.above)

    def _cut(self, sentence: Sentence) -> list[Piece]:
        pieces: list[Piece] = []
        previous = ""
        for token in sentence.tokens or [sentence.end]:
            if token.word != ",":
                piece = self._add(token.word, token.span)
                if previous in (*OPENERS, "|") or token.word in (*CLOSERS, "⟩"):
                    piece.space = 0
                elif previous == ",":
                    pieces[-1].text += ","
                pieces.append(piece)
            previous = token.word
        if sentence.end.word == "{":
            pieces[-1].text += " {"
        return pieces

    def _add(self, word: str, span: Span) -> Piece:
        piece = Piece(word, span.text, len(self._all))
        # A gap holds only white space, comments, and the `,`, `;` and `{` that are not pieces.
        lines = span.source.text[self._read_up_to : span.start].split("\n")
        if self._all:
            self._all[-1].comment = _comment_in(lines.pop(0))
        piece.begins_line = bool(lines)
        for line in lines if word == "END" else lines[:-1]:
            if comment := _comment_in(line):
                piece.above.append(comment)
            elif not line.strip() and piece.above[-1:] != [""]:
                piece.above.append("")
        self._all.append(piece)
        if word != "END":
            self._starting[span.start] = self._ending[span.end] = piece
        self._read_up_to = span.end
        return piece


def width_of(run: list[Piece]) -> int:
    """On one line."""
    return sum(piece.space + piece.width for piece in run) - run[0].space


def trimmed(comment: str) -> str:
    # What Unicode calls a space could be two letters of a legacy code page.
    return comment.rstrip(" \t")


def _comment_in(line: str) -> str:
    _, mark, remark = line.partition("#")
    return trimmed(mark + remark)
