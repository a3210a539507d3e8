"""The target `programs`: puts one text through every front end and every second opinion."""

import re
import warnings
from pathlib import Path

import qqalang
from qqalang.language.session import Session, analyse
from qqalang.language.source import UnreadableFile, read_source
from qqalang.support.settings import current
from tests.fuzz import oracles, survival
from tests.fuzz.inputs import random_case

__all__ = ["examine", "random_case"]

_FEATURES = {
    "kets": r"\|[^|\n]+[>⟩]",
    "measure-as": r"measure .*\bas \w",
    "run": r"\brun .* as \w",
    "return": r"\breturn ",
    "recursion": r"\brecursive ",
    "routines": r"\b(oracle|routine)\(",
    "relations": r"\bsome \w+ in ",
    "complexity": r"\b(best_success|bounded_queries|exact_queries|optimal)\(",
}


def examine(case, tally):
    """Raises if anything is wrong, and counts what it compared. Writes in the working folder."""
    Path("u.csv").write_bytes(b"0.6,0.8\n0.8,-0.6\n")
    Path("other.qqa").write_text("let w = 1/2\nlet Other(n) = x[n]\n")
    Path("case.qqa").write_bytes(case.content)
    try:
        source = read_source(Path("case.qqa"))
    except UnreadableFile:
        return
    with warnings.catch_warnings(action="error"), qqalang.settings(max_seconds=10, jobs=1):
        analysis = _analysed(source, case.seconds)
        _count_reach(case.maker, source, analysis, tally)
        tally["formulas compared"] += oracles.check_formula(analysis.values)
        tally["complexities compared"] += oracles.check_complexity(analysis.values)
        for algorithm in analysis.algorithms.values():
            tally["algorithms simulated"] += oracles.check_success(algorithm)
        if case.every_front_end:
            tally["inputs to the formatter, editor and REPL"] += 1
            survival.check_formatter(source)
            survival.check_editor(source)
            with qqalang.settings(max_seconds=case.seconds):
                survival.check_repl(source)
        if case.exact:
            with qqalang.settings(exact=True):
                exact = _analysed(source, case.seconds)
            if not oracles.strains_floats(source.text):
                compared = oracles.check_same_values(analysis.values, exact.values)
                tally["exact values compared"] += compared


def _analysed(source, seconds):
    with oracles.watching_kinds(), qqalang.settings(max_seconds=seconds):
        analysis = analyse(current(), source)
    survival.check_diagnostics(analysis.diagnostics)
    for algorithm in analysis.algorithms.values():
        survival.check_pictures(algorithm)
    return analysis


def _count_reach(maker, source, analysis, tally):
    is_stopped = analysis.has_errors and Session(evaluates=False).run(current(), source).has_errors
    tally[f"from {maker}"] += 1
    tally[f"from {maker}, past the checker"] += not is_stopped
    tally[f"from {maker}, with no error"] += not analysis.has_errors
    for feature, pattern in () if analysis.has_errors else _FEATURES.items():
        tally[f"sound programs with {feature}"] += bool(re.search(pattern, source.text))
