"""Sets `} else {` on one line, and leaves a short `if` on one line if it was written so."""

from qqalang.language.formatting.pieces import Piece, Pieces, width_of
from qqalang.language.formatting.printer import INDENT, WIDTH
from qqalang.language.syntax import tree


def join_arms(program: tree.Root, pieces: Pieces) -> None:
    paragraphs = {paragraph.pieces[0]: paragraph for paragraph in pieces.paragraphs}
    for node in tree.walk(program):
        if not isinstance(node, tree.If):
            continue
        margin = paragraphs[pieces.first(node.span)].depth * INDENT
        if all(map(_is_simple, node.arms)) and _fits(whole := pieces.within(node.span), margin):
            joined = [piece for piece in whole[1:] if piece in paragraphs]
        else:
            joined = [pieces.first(arm.span) for arm in node.arms[1:]]
        for piece in joined:
            paragraphs[piece].runs_on = not pieces.comments_before(piece)


def _is_simple(arm: tree.Arm) -> bool:
    statements = arm.body.statements
    return len(statements) <= 1 and not any(
        isinstance(each, tree.If | tree.Loop | tree.AlgorithmDefinition) for each in statements
    )


def _fits(whole: list[Piece], margin: int) -> bool:
    return margin + width_of(whole) <= WIDTH and not any(piece.begins_line for piece in whole[1:])
