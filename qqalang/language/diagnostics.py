"""The one record of a mistake that the terminal, JSON and editors all show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from qqalang.language.source import Span
from qqalang.support import limits
from qqalang.support.errors import LimitExceeded, QqaError

Severity: TypeAlias = Literal["error", "warning"]


class BadSyntax(QqaError):
    code = "syntax"


class Precedence(QqaError):
    code = "precedence"


class UnknownName(QqaError):
    code = "unknown-name"


class DuplicateName(QqaError):
    code = "duplicate-name"


class AssertionFailed(QqaError):
    code = "assertion-failed"


class BadImport(QqaError):
    code = "import"


class InternalFault(QqaError):
    code = "internal"

    @staticmethod
    def caused_by(fault: BaseException) -> "InternalFault":
        return InternalFault(
            "qqalang itself failed here; this is our fault, not your program's",
            evidence=f"{type(fault).__name__}: {fault}",
            help="please report it to the project's issue tracker, with the program and the output "
            "of `qqa --version`",
        )


class Related(NamedTuple):
    """Another place that bears on a diagnostic."""

    message: str
    span: Span


class Fix(NamedTuple):
    """Replacements that would probably mend a mistake."""

    title: str
    edits: tuple[tuple[Span, str], ...]


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning, and where in a program it is."""

    code: str
    severity: Severity
    span: Span
    headline: str
    evidence: str | None = None
    notes: tuple[str, ...] = ()
    related: tuple[Related, ...] = ()
    help: str | None = None
    fix: Fix | None = None
    input: str | None = None
    """The bits of the counterexample, for a wrong function or a false assertion."""

    @staticmethod
    def of(
        error: QqaError,
        span: Span,
        *related: Related,
        severity: Severity = "error",
        fix: Fix | None = None,
    ) -> "Diagnostic":
        return Diagnostic(
            error.code,
            severity,
            span,
            error.message,
            error.evidence,
            error.notes,
            related,
            error.help,
            fix,
            error.input,
        )

    def moved(self, move: Callable[[Span], Span]) -> "Diagnostic":
        related = tuple(Related(message, move(span)) for message, span in self.related)
        fix = self.fix and Fix(self.fix.title, tuple((move(at), it) for at, it in self.fix.edits))
        return replace(self, span=move(self.span), related=related, fix=fix)

    @property
    def message(self) -> str:
        return f"{self.headline}: {self.evidence}" if self.evidence else self.headline

    @property
    def file(self) -> str:
        return self.span.source.name

    @property
    def line(self) -> int:
        return self.span.first.line

    @property
    def column(self) -> int:
        return self.span.first.column

    def __str__(self) -> str:
        return f"{self.span}: {self.severity}[{self.code}]: {self.message}"


class Diagnostics:
    """Collects diagnostics. A mistake that is met again, as in a loop, is kept once."""

    def __init__(self) -> None:
        self._found: dict[tuple[Span, str], Diagnostic] = {}
        self._errors = 0

    @property
    def is_full(self) -> bool:
        """Whether there are so many errors that checking should stop."""
        return self._errors > limits.ERRORS.most

    def add(self, diagnostic: Diagnostic) -> None:
        if self.is_full or (key := (diagnostic.span, diagnostic.code)) in self._found:
            return
        self._errors += diagnostic.severity == "error"
        if self._errors > limits.ERRORS.most:
            stop = LimitExceeded(
                f"checking stops here, after {limits.ERRORS.most} errors", help=limits.ERRORS.help
            )
            diagnostic = Diagnostic.of(stop, diagnostic.span)
        self._found[key] = diagnostic

    def report(self, error: QqaError, span: Span, *related: Related) -> None:
        self.add(Diagnostic.of(error, span, *related))

    def __iter__(self) -> Iterator[Diagnostic]:
        """File by file, and within a file from top to bottom."""
        sources = list(dict.fromkeys(span.source for span, _ in self._found))
        return iter(
            sorted(
                self._found.values(),
                key=lambda each: (sources.index(each.span.source), each.span.start),
            )
        )
