"""The one driver: takes a text through the stages, one top-level statement at a time.

It assumes nothing of the text. Afterwards each mistake is one diagnostic, and each definition has a
symbol, which is marked broken if it could not be checked. Evaluation is the last stage, and an
editor that needs only names leaves it out.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from qqalang.language.checking.names import Names
from qqalang.language.checking.scope import MAIN, Scope, Symbol
from qqalang.language.checking.statements import StatementChecker
from qqalang.language.diagnostics import InternalFault
from qqalang.language.evaluation.context import Context, Failed
from qqalang.language.evaluation.main import Main
from qqalang.language.evaluation.statements import Interpreter
from qqalang.language.session.analysis import Analysis
from qqalang.language.session.imports import Importer, library_names
from qqalang.language.session.results import Results, Shown
from qqalang.language.session.reuse import Reuse
from qqalang.language.source import Source, Span, read_source
from qqalang.language.syntax import tree
from qqalang.language.syntax.parser import parse
from qqalang.language.values.budget import Budget, Exhausted
from qqalang.language.values.core import Kind
from qqalang.language.values.display import display
from qqalang.model.algorithm import Algorithm
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded, QqaError
from qqalang.support.settings import Settings


def analyse(settings: Settings, source: Source) -> Analysis:
    return Session().run(settings, source)


class Session:
    """A scope that texts are run in one after another, with the files that they import.

    With `results`, a statement that was evaluated before, in any session, is not evaluated again.
    """

    def __init__(
        self,
        read: Callable[[Path], Source] = read_source,
        *,
        evaluates: bool = True,
        results: Results | None = None,
    ) -> None:
        self.evaluates = evaluates
        self.context = Context()
        self.budget = Budget()
        self.interpreter = Interpreter(self.context)
        self._reuse = None if results is None else Reuse(self.interpreter, results)
        self.importer = Importer(lambda source: Module(self).run(source), read)
        self.module = Module(self)

    def run(self, settings: Settings, source: Source, *, interactive: bool = False) -> Analysis:
        self.context.begin(settings)
        if self._reuse and self.evaluates:
            self._reuse.results.begin()
        self.budget.out_of_memory = False
        self.budget.deadline = Deadline(settings, "this program") if settings.max_seconds else None
        analysis = self.module.run(source, interactive)
        analysis.diagnostics = [
            diagnostic
            for diagnostic in self.context.diagnostics
            if diagnostic.severity == "error" or diagnostic.span.source is source
        ]
        return analysis

    def viewable(self, analysis: Analysis) -> dict[str, Algorithm]:
        """Its algorithms in order, even those that fail their `computes`, to be looked into."""
        found = analysis.algorithms | self.interpreter.refuted
        return {name: found[name] for name in [*analysis.symbols, *found] if name in found}

    def evaluate(self, statement: tree.Statement, main: Main) -> Shown:
        """A checked statement outside any block, other than `import`."""
        run = partial(self._evaluate, statement, main)
        return self._reuse.evaluate(statement, main, run) if self._reuse else run()

    def finish(self, main: Main, symbol: Symbol) -> None:
        """Gives `symbol` the algorithm that the steps have made."""
        self.context.values[symbol] = main.finish(symbol.span)
        if self._reuse:
            self._reuse.name_main(symbol, main)

    def _evaluate(self, statement: tree.Statement, main: Main) -> Shown:
        evaluator = self.interpreter.evaluator
        match statement:
            case tree.Print():
                line = ""
                for text in map(display, evaluator.values(statement.values)):
                    line += ("\n" if "\n" in text else " ") * bool(line) + text
                return Shown(lines=tuple(line.split("\n")))
            case tree.BareExpression():
                return Shown(values=(evaluator.value(statement.value),))
        main.run(statement)
        return Shown()


class Module:
    """The top level of one file."""

    def __init__(self, session: Session) -> None:
        self._session, self._context = session, session.context
        self._interpreter = session.interpreter
        self._importer = session.importer
        self._budget = session.budget
        self._evaluates = session.evaluates
        self.scope = Scope()
        self.main = Main(self._interpreter)
        # What each statement brought about, for whoever keeps only some of them.
        self.steps: dict[tree.Statement, Main] = {}
        self.mains: dict[tree.Statement, tree.Name] = {}

    def run(self, source: Source, interactive: bool = False) -> Analysis:
        context = self._context
        analysis = Analysis(parse(source, context.diagnostics, interactive))
        definitions = analysis.root.definitions()
        names = Names(
            self.scope, context.facts, context.diagnostics, definitions, library_names, interactive
        )
        checker = StatementChecker(names)
        for statement in analysis.root.statements:
            # Checking alone never stops early: a rename has to see every use.
            if self._evaluates and self._must_stop(analysis.statements_run):
                # Its `measure` may be among the statements that are not reached.
                self.main.draft.spoiled |= not self.main.has_ended
                self.main.draft.order_unknown = True
                break
            analysis.statements_run.append(statement)
            if interactive and self.main.has_ended:
                for outcome in self.main.names:
                    self.scope.top.pop(outcome, None)
                self.main = Main(self._interpreter)
            had_ended = self.main.has_ended
            finished = False
            with self._guarded(statement.span):
                checker.check(statement)
                if isinstance(statement, tree.Import):
                    self._import(statement, analysis)
                elif self._evaluates:
                    shown = self._session.evaluate(statement, self.main)
                    analysis.output += shown.lines
                    analysis.results += shown.values
                finished = True
            is_step = isinstance(statement, tree.StepStatement | tree.Loop | tree.If)
            if is_step or statement in context.facts.varying:
                if not finished:
                    self.main.draft.lose_track()
                self.steps[statement] = self.main.copy()
            with self._guarded(statement.span):
                self._define_implied(statement, names, had_ended)
        if interactive and not self.main.has_ended:
            self.main.check_dimension()
        elif self.main.first and not self.main.has_ended:
            with self._guarded(self.main.first):
                self.main.finish(self.main.first)
        self._warn_of_no_function(analysis)
        analysis.symbols = dict(self.scope.top)
        analysis.values = {
            name: context.values[symbol]
            for name, symbol in self.scope.top.items()
            if symbol.span.source is source and symbol in context.values and not symbol.broken
        }
        return analysis

    def _warn_of_no_function(self, analysis: Analysis) -> None:
        """Of each algorithm that declares nothing, and that nothing goes on to use."""
        context = self._context
        for statement in analysis.statements_run:
            is_new = self._builds_an_algorithm(statement)
            name = tree.defined_name(statement) if is_new else self.mains.get(statement)
            symbol = context.symbol(name) if name else None
            if symbol is None or symbol in context.facts.used:
                continue
            algorithm = context.values.pop(symbol, None)
            with self._guarded(symbol.span):
                if isinstance(algorithm, Algorithm) and algorithm.computes is None:
                    self._interpreter.warn_if_no_function(algorithm, symbol.span)
                context.restore({symbol: algorithm})

    def _builds_an_algorithm(self, statement: tree.Statement) -> bool:
        """From steps, that is: by its own block, or by calling a family."""
        match statement:
            case tree.Let(value=tree.Call(callee=tree.Name() as callee)):
                family = self._context.symbol(callee)
                definition = family.definition if family and family.parameters else None
                return isinstance(definition, tree.AlgorithmDefinition)
        return isinstance(statement, tree.AlgorithmDefinition)

    def _must_stop(self, latest: list[tree.Statement]) -> bool:
        """Whichever it is has been reported."""
        diagnostics, deadline = self._context.diagnostics, self._budget.deadline
        if latest and deadline and deadline.seconds_left <= 0:
            source, start, _ = latest[-1].span
            places = (each.span for each in diagnostics if each.code == LimitExceeded.code)
            if any(place.source is not source or place.start >= start for place in places):
                return True
        return diagnostics.is_full or self._budget.out_of_memory

    def _import(self, statement: tree.Import, analysis: Analysis) -> None:
        try:
            analysis.imports[statement] = self._importer.load(statement.target)
        except QqaError as error:
            self.scope.has_failed_import = True
            self._context.fail(error, statement.target.span)
        self.bring_in(statement, analysis.imports[statement])

    def bring_in(self, statement: tree.Import, imported: Analysis) -> None:
        if isinstance(statement.target, tree.Name):
            self.scope.library.update(imported.exports)
        else:
            self.scope.import_file(imported.exports)

    def _define_implied(self, statement: tree.Statement, names: Names, had_ended: bool) -> None:
        """Defines the names that the statement gave without saying so, or failed to give."""
        main = tree.Name(statement.span, MAIN)
        if isinstance(statement, tree.Definition):
            if statement.name not in names.facts.meanings:
                names.define(statement.name, broken=True)
        elif isinstance(statement, tree.Broken) and statement.keyword in ("measure", "return"):
            names.define(main, broken=True)
        elif self._ends_main(statement, had_ended):
            self.mains[statement] = main
            names.define(main, Kind.ALGORITHM)
            if self._evaluates and (symbol := self._context.symbol(main)):
                self._session.finish(self.main, symbol)

    def _ends_main(self, statement: tree.Statement, had_ended: bool) -> bool:
        """Only evaluation can tell whether a loop runs, so without it every loop is taken to."""
        if self._evaluates:
            return self.main.has_ended and not had_ended
        return not self.mains and any(map(tree.ends_a_path, tree.steps_in(statement)))

    @contextmanager
    def _guarded(self, span: Span) -> Iterator[None]:
        """Turns whatever ends a statement into a diagnostic, so that the next one can run."""
        try:
            with self._budget.statement():
                yield
        except Failed:
            pass
        except Exception as fault:
            self._context.diagnostics.report(_as_mistake(fault), span)


def _as_mistake(fault: Exception) -> QqaError:
    match fault:
        case QqaError():
            return fault
        case Exhausted():
            return fault.error
        case RecursionError():
            return LimitExceeded(
                "this statement is nested too deeply", help="name its parts with `let`"
            )
        case MemoryError():
            return LimitExceeded(
                "this statement needs more memory than there is", help=limits.MEMORY.help
            )
    return InternalFault.caused_by(fault)
