"""A user's mistake, as data. The language adds a place to it; Python callers catch it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager


class QqaError(ValueError):
    """A mistake in what was asked, never a fault of ours. `code` is its diagnostic code."""

    code: str
    help: str | None = None
    """A subclass may give a default."""

    def __init__(
        self,
        message: str,
        *,
        evidence: str | None = None,
        notes: Sequence[str] = (),
        help: str | None = None,
        corrections: Mapping[float, str] | None = None,
    ) -> None:
        super().__init__(f"{message}: {evidence}" if evidence else message)
        self.message = message
        self.evidence = evidence
        self.notes = tuple(notes)
        self.help = help or self.help
        # Rounded decimals, each with the closed form that it probably stands for.
        self.corrections = dict(corrections or {})
        # Which argument of the failed call is at fault, from 0, when it is one alone.
        self.argument: int | None = None
        # The bits of a counterexample, which the evidence may have in a compact form.
        self.input: str | None = None

    def describe(self) -> str:
        """With its notes and help, for when there is no source line to show it at."""
        lines = [str(self), *(f"note: {each}" for each in self.notes)]
        return "\n".join([*lines, f"help: {self.help}"] if self.help else lines)

    def __reduce__(self) -> tuple[object, ...]:
        """Subclasses have constructors of their own, and must still cross between processes."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class BadArgument(QqaError):
    code = "bad-argument"


class EmptyPromise(BadArgument):
    def __init__(self) -> None:
        super().__init__(
            "no input keeps this promise, so there is nothing to check",
            help="the condition after `given` is false on every input",
        )


class TypeMismatch(QqaError):
    code = "type-mismatch"


class DimensionMismatch(QqaError):
    code = "dimension-mismatch"


class NotUnitary(QqaError):
    code = "not-unitary"


class NotNormalized(QqaError):
    code = "not-normalized"


class MissingMeasure(QqaError):
    code = "missing-measure"


class MisplacedStep(QqaError):
    code = "misplaced-step"


class MissingProperty(QqaError):
    code = "missing-property"


class WrongFunction(QqaError):
    code = "wrong-function"


class NoFunction(QqaError):
    code = "no-function"


class LimitExceeded(QqaError):
    code = "limit"


class NotExact(QqaError):
    code = "not-exact"


class Imprecise(QqaError):
    code = "imprecise"
    help = "write closed forms in place of decimals, or prove it with `--exact`"


class MissingExtra(QqaError):
    code = "missing-extra"


class ClusterFailure(QqaError):
    code = "cluster"


@contextmanager
def blaming(argument: int) -> Iterator[None]:
    """Attribute any mistake found inside to one argument of the call in progress."""
    try:
        yield
    except QqaError as error:
        error.argument = argument
        raise
