"""Decision trees that ask for a variable or the parity of two, which takes one query (Deutsch).

A *node* is a set of inputs, held as the bits of an integer. It has one amplitude, which is ±1 on
those inputs and 0 elsewhere, and it is split in two to ask a question. Two nodes can share their
two amplitudes, if each answer of one may be confused with the opposite answer of the other.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.synthesis.closed_forms.amplitudes import Amplitude, Stages
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_Question: TypeAlias = tuple[int, int]

# How many splits of a node are tried before backtracking ends.
_EFFORT = 1_000_000
# There is no search unless that is enough to try every question on this many nodes.
_FEWEST_NODES = 50
# Up to this many inputs, every tree is tried. Beyond it, the first that is found is taken.
_FEW_INPUTS = 64
_MOST_NODES_TO_SHARE = 16


def parity_tree(key: AnswerKey, signs: Array, queries: int, effort: int = _EFFORT) -> Stages | None:
    """With at most this many queries, if one is found."""
    if _FEWEST_NODES * math.comb(len(key.bits), 2) > effort:
        return None
    search, depth = _Search(key, signs, effort), min(queries, len(key.bits))
    nodes, stages = {(1 << signs.shape[1]) - 1: signs[0]}, Stages()
    if search.best(min(nodes), depth)[0] == math.inf:
        return None
    while any(search.output(node) is None for node in nodes):
        stage, following = [], {}
        for first, second, question in search.groups(list(nodes), depth):
            if question is None:
                stage.append(Amplitude(0, Fraction(1), nodes[first]))
                following[first] = nodes[first]
                continue
            (i, j), a, b = question, nodes[first], nodes.get(second, 0)
            stage += Amplitude(i, Fraction(1, 2), a + b), Amplitude(j, Fraction(1, 2), a - b)
            for child, sign in zip(search.children(first, second, question), (1, -1), strict=True):
                following[child] = ((a + b) * signs[i] + sign * (a - b) * signs[j]) // 2
        limits.CLOSED_VALUES.check(len(stage) * signs.shape[1])
        stages.append(stage)
        nodes, depth = {node: each for node, each in following.items() if node}, depth - 1
    return [*stages, [Amplitude(search.output(k) or 0, Fraction(1), v) for k, v in nodes.items()]]


class _Search:
    def __init__(self, key: AnswerKey, signs: Array, effort: int) -> None:
        self._right = {z: _node(key.accepts(z)) for z in key.right}
        ones = [_node(row < 0) for row in signs]
        self._odd = {(i, j): ones[i] ^ ones[j] for i, j in combinations(range(len(signs)), 2)}
        self._is_thorough = signs.shape[1] <= _FEW_INPUTS
        self._effort = effort
        self._known: dict[tuple[int, int], tuple[float, _Question | None]] = {}

    def output(self, node: int) -> int | None:
        """One that is right on all of it."""
        return next((z for z, right in self._right.items() if node & right == node), None)

    def children(self, first: int, second: int, question: _Question) -> tuple[int, int]:
        odd = self._odd[question]
        return first & ~odd | second & odd, first & odd | second & ~odd

    def best(self, node: int, depth: int) -> tuple[float, _Question | None]:
        """The fewest leaves found, and the question to ask first."""
        if self.output(node) is not None:
            return 1, None
        if depth and (node, depth) not in self._known:
            best: tuple[float, _Question | None] = math.inf, None
            for question in self._questions(node):
                if (leaves := self._leaves(node, 0, question, depth)) < best[0]:
                    best = leaves, question
                if self._effort < 0 or (best[1] and not self._is_thorough):
                    break
            self._known[node, depth] = best
        return self._known.get((node, depth), (math.inf, None))

    def groups(self, nodes: list[int], depth: int) -> Iterator[tuple[int, int, _Question | None]]:
        """Each node, with one that shares its amplitudes or else 0, and what they ask."""
        may_share = len(nodes) <= _MOST_NODES_TO_SHARE
        while nodes:
            leaves, question = self.best(first := nodes.pop(0), depth)
            second = 0
            for other in nodes if question and may_share else ():
                apart = leaves + self.best(other, depth)[0]
                if question and self._leaves(first, other, question, depth) < apart:
                    nodes.remove(second := other)
                    break
            yield first, second, question

    def _leaves(self, first: int, second: int, question: _Question, depth: int) -> float:
        even, odd = self.children(first, second, question)
        leaves = self.best(even, depth - 1)[0]
        return leaves if leaves == math.inf else leaves + self.best(odd, depth - 1)[0]

    def _questions(self, node: int) -> list[_Question]:
        """Those that split it, each way once. First come those that settle a half, then those that
        most improve the best guess at the output, and then those that ask most new variables.
        """
        self._effort -= len(self._odd)
        splits = {min(node & odd, node & ~odd): q for q, odd in reversed(self._odd.items())}
        known = {0, *(k for q, odd in self._odd.items() if node & odd in (0, node) for k in q)}

        def merit(part: int) -> tuple[bool, int, int]:
            halves = part, node ^ part
            hits = [max((k & each).bit_count() for each in self._right.values()) for k in halves]
            has_leaf = any(hit == k.bit_count() for hit, k in zip(hits, halves, strict=True))
            return has_leaf, sum(hits), len({*splits[part]} - known)

        parts = sorted(filter(None, splits), key=splits.__getitem__)
        return [splits[part] for part in sorted(parts, key=merit, reverse=True)]


def _node(members: Array) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")
