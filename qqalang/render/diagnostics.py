"""Diagnostics with their source lines, on one line each, as HTML and as JSON."""

from collections.abc import Iterator

from qqalang.language.diagnostics import Diagnostic
from qqalang.language.source import Span
from qqalang.render.markup import Markup, tag
from qqalang.render.style import Painter, plain
from qqalang.support.wording import columns, printable

_MOST_LINES = 6
_WIDEST_LINE = 120
_TAB = "    "


def full(diagnostic: Diagnostic, paint: Painter = plain) -> str:
    severity, span = diagnostic.severity, diagnostic.span
    margin = " " * len(str(span.last.line))
    bar = paint(f"{margin} |", "frame")
    lines = [
        paint(f"{severity}[{diagnostic.code}]", severity)
        + paint(f": {printable(diagnostic.headline)}", "strong"),
        f"{margin}{paint('-->', 'frame')} {printable(str(span))}",
        bar,
    ]
    for number, before, marked, after in _excerpt(span):
        gutter = paint(f"{number:>{len(margin)}} |", "frame")
        lines.append(f"{gutter} {before}{marked}{after}".rstrip())
        if number:
            underline = " " * columns(before) + "^" * max(columns(marked), 1)
            lines.append(f"{bar} {paint(underline, severity)}")
    if diagnostic.evidence:
        lines[-1] += " " + paint(printable(diagnostic.evidence), severity)
    if remarks := _remarks(diagnostic):
        lines.append(bar)
    for kind, text in remarks:
        lines.append(f"{margin} {paint('=', 'frame')} {paint(kind, 'strong')}: {printable(text)}")
    return "\n".join(lines)


def concise(diagnostic: Diagnostic) -> str:
    return printable(str(diagnostic))


def as_html(diagnostic: Diagnostic) -> Markup:
    """The place is marked and not underlined, so that lines can wrap in a narrow window."""
    severity, span = diagnostic.severity, diagnostic.span
    parts = [tag("b", f"{severity}[{diagnostic.code}]: {diagnostic.headline}"), f"\n{span}\n"]
    for number, before, marked, after in _excerpt(span):
        gutter = number.rjust(len(str(span.last.line)))
        parts += [f"\n{gutter} | {before}", tag("mark", marked), after]
    remarks = [f"{kind}: {text}" for kind, text in _remarks(diagnostic)]
    below = "\n".join(filter(None, [diagnostic.evidence, *remarks]))
    return tag("pre", *parts, below and f"\n\n{below}", class_=f"qqa-{severity}", tabindex=0)


def as_json(diagnostic: Diagnostic) -> dict[str, object]:
    span = diagnostic.span
    return {
        "file": diagnostic.file,
        "line": span.first.line,
        "column": span.first.column,
        "end_line": span.last.line,
        "end_column": span.last.column,
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "help": diagnostic.help,
        "notes": _notes(diagnostic),
    } | ({"input": diagnostic.input} if diagnostic.input else {})


def _remarks(diagnostic: Diagnostic) -> list[tuple[str, str]]:
    notes = [("note", note) for note in _notes(diagnostic)]
    return [*notes, ("help", diagnostic.help)] if diagnostic.help else notes


def _notes(diagnostic: Diagnostic) -> list[str]:
    return [*diagnostic.notes, *(f"{message} at {span}" for message, span in diagnostic.related)]


def _excerpt(span: Span) -> Iterator[tuple[str, str, str, str]]:
    """For each line shown: its number, and its text before the span, in it and after it."""
    if not span.source.text:  # The mistake is in a whole file, such as a certificate.
        return
    first, last = span.first, span.last
    numbers = list(range(first.line, last.line + 1))
    for number in numbers if len(numbers) <= _MOST_LINES else [*numbers[:3], 0, numbers[-1]]:
        if not number:
            yield "", "…", "", ""
            continue
        line = span.source.lines[number - 1]
        start = first.column - 1 if number == first.line else len(line) - len(line.lstrip())
        end = last.column - 1 if number == last.line else len(line.rstrip())
        yield str(number), *_windowed(line[:start], line[start:end], line[end:])


def _windowed(*parts: str) -> tuple[str, str, str]:
    before, marked, after = (printable(part).replace("\t", _TAB) for part in parts)
    if len(before + marked + after) > _WIDEST_LINE:
        side = _WIDEST_LINE // 4
        before = before if len(before) <= side else "…" + before[-side:]
        after = after if len(after) <= side else after[:side] + "…"
        marked = marked if len(marked) <= 2 * side else f"{marked[:side]}…{marked[-side:]}"
    return before, marked, after
