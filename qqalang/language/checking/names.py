"""Defines and resolves names, and says what is wrong when it cannot."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from qqalang.language.builtins.algorithms import VARIABLE
from qqalang.language.checking.scope import Facts, Meaning, Scope, Symbol
from qqalang.language.checking.suggestions import advice_for, nearest_name
from qqalang.language.diagnostics import (
    BadSyntax,
    Diagnostic,
    Diagnostics,
    DuplicateName,
    Fix,
    Related,
    UnknownName,
)
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.language.values.core import Kind
from qqalang.support.errors import QqaError
from qqalang.support.wording import shortened

_UNUSED = "_"
_NAME_WIDTH = 200


@dataclass
class Names:
    scope: Scope
    facts: Facts
    diagnostics: Diagnostics
    # These two explain an unknown name: it is defined further down, or `std` is not imported.
    definitions: Mapping[str, Span]
    library_names: Callable[[], Collection[str]]
    may_redefine: bool
    # The first use, in the statement at hand, of a symbol that varies.
    varying_use: tree.Name | None = None

    def reject(
        self, node: tree.Node, error: QqaError, span: Span | None = None, *related: Related
    ) -> None:
        self.facts.rejected.add(node)
        self.diagnostics.report(error, span or node.span, *related)

    def warn(self, warning: QqaError, span: Span) -> None:
        self.diagnostics.add(Diagnostic.of(warning, span, severity="warning"))

    def define(
        self,
        name: tree.Name,
        kind: Kind = Kind.ANY,
        definition: tree.Definition | None = None,
        broken: bool = False,
        is_outcome: bool = False,
    ) -> None:
        identifier, level = name.identifier, self.scope.levels[-1]
        varies = level is self.scope.top and (is_outcome or self.varying_use is not None)
        replaces = self.may_redefine and level is self.scope.top
        replaces &= not (identifier in level and level[identifier].varies)
        # A parameter may hide a variable, as in `let f(x1, x2) = …`, but a value may not.
        if VARIABLE.matches(identifier) and (definition or is_outcome):
            error = BadSyntax(f"`{identifier}` is a bit of the input, so it cannot be defined")
            self.reject(name, error)
            return
        if identifier in level and not (replaces or broken):
            self.reject(
                name,
                DuplicateName(
                    f"`{identifier}` is already defined",
                    help="values never change: pick a new name",
                ),
                None,
                Related("first defined", level[identifier].span),
            )
            broken = True
        symbol = Symbol(identifier, name.span, kind, definition, broken, varies)
        self.facts.meanings[name] = symbol
        # `for _ in …` names nothing, so `_` keeps its meaning in queries.
        if identifier != _UNUSED:
            level[identifier] = symbol

    def resolve(self, name: tree.Name) -> Meaning | None:
        """What `name` stands for, or `None` if nothing more should be said about this use."""
        self._note_visible(name)
        try:
            meaning = self.scope.lookup(name.identifier)
        except DuplicateName as error:
            self.reject(name, error)
            return None
        if meaning is None:
            self._unknown(name)
            return None
        self.facts.meanings[name] = meaning
        if isinstance(meaning, Symbol):
            self.facts.used.add(meaning)
            self.varying_use = self.varying_use or (name if meaning.varies else None)
            if meaning.broken:
                self.facts.rejected.add(name)
                return None
        return meaning

    def excuse(self, name: tree.Name) -> None:
        """Hides a name that a broken statement seems to use, in case it was meant to define it."""
        self._note_visible(name)
        probable = self.facts.presume(self.scope.find(name.identifier))
        self.define(name, broken=True)
        stand_in = self.facts.meanings[name]
        assert isinstance(stand_in, Symbol)
        self.facts.presumed[stand_in] = probable

    def _note_visible(self, name: tree.Name) -> None:
        cursor, (source, start, end) = self.facts.cursor, name.span
        if cursor and cursor.source is source and start <= cursor.start < end:
            for each in self.scope.visible_names():
                if meaning := self.facts.presume(self.scope.find(each)):
                    self.facts.visible[each] = meaning

    def _unknown(self, name: tree.Name) -> None:
        identifier = shortened(name.identifier, _NAME_WIDTH)
        message, nearest = f"`{identifier}` is not defined", None
        if (place := self.definitions.get(identifier)) and place.end > name.span.start:
            if place.start < name.span.start:
                message = f"`{identifier}` cannot be used in its own definition"
                help = "if that is meant, begin the definition with `recursive`"
            else:
                message = f"`{identifier}` is not defined yet"
                help = f"move its definition, on line {place.first.line}, above this use"
        elif identifier in self.library_names():
            help = "it is in the bundled library: put `import std` above"
        elif advice := advice_for(identifier):
            help = advice
        elif self.diagnostics.is_full:
            help = ""
        elif nearest := nearest_name(identifier, self.scope.visible_names()):
            help = f"did you mean `{nearest}`?"
        elif self.scope.has_failed_import:
            self.facts.rejected.add(name)
            return
        else:
            help = f"define it first: `let {identifier} = …`"
        self.facts.rejected.add(name)
        fix = Fix(f"Change to `{nearest}`", ((name.span, nearest),)) if nearest else None
        self.diagnostics.add(Diagnostic.of(UnknownName(message, help=help), name.span, fix=fix))
