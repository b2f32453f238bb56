"""Labels that look like payoffs, such as prices or Blotto's (2, 0), and when to believe in them."""

import dataclasses
import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from nngames.formats.blocks import Block
from nngames.formats.grid import Cell, Row, joined

NAME = re.compile(r"\S{3,} (\d|[A-Z]|II)|.*\bplayer", re.IGNORECASE)  # As in "Player 2".


def with_numeric_labels(block: Block, span: int) -> Block:
    """Takes labels that look like payoffs out of the block, where its form shows what they are."""
    if _first_column_is_labels(block, span):
        block = dataclasses.replace(block, width=block.width - 1)
    first, *body = block.body
    labelled = [bool(joined(block.margin(row))) for row in block.body[:3]]
    if labelled == [False, True, True] and stand_out(first.cells[-block.width :], body[0]):
        return dataclasses.replace(block, above=[*block.above, first], body=body)
    return block


def _first_column_is_labels(block: Block, span: int) -> bool:
    body, width = block.body, block.width - 1
    firsts = [row.cells[-block.width] for row in body]
    stems = {" ".join(cell.text for cell in block.margin(row)) for row in body}
    if not width or len(body) == 1:
        return False
    if block.size == 1 and len(stems) == 1 and all(cell.glued for cell in firsts):
        return stems != {""}  # As in "Plan 1" and "Plan 2".
    top = next((row for row in reversed(block.above) if row.cells), None)
    if top is None or sum(bool(joined(block.margin(row))) for row in body) > 1:
        return False
    words = [cell for cell in top.cells if cell.text]
    texts = [cell.text for cell in firsts]
    if top.trailing(block.size) == width:  # The column labels look like payoffs too.
        heads = words[-width:]
        alike = all(a == b.text for a, b in zip(texts, heads, strict=False)) and distinct(texts)
        return (alike and width > 1) or (stand_out(firsts, body[0]) and stand_out(heads, body[0]))
    counts = {len(words), len(joined(words))}
    beside = bool(counts & {width, width / span}) and words[0].start > firsts[0].start
    in_order = stand_out(firsts, body[0]) or (block.size == 1 and len(_rises(texts)) > 2)
    return beside and in_order and not NAME.fullmatch(top.text)


def stand_out(candidates: Sequence[Cell], row: Row) -> bool:
    """Whether cells that look like payoffs are labels by their style, or by counting up evenly."""
    texts, payoff = [cell.text for cell in candidates], row.cells[-1]
    if len(payoff.payoffs) > 1:
        return all(text.startswith(("(", "[")) for text in texts) and payoff.text[0] not in "(["
    return counts_up(texts)


def _rises(texts: Sequence[str]) -> list[Fraction]:
    """The values of two or more rising numbers, or else nothing."""
    plain = len(texts) > 1 and all(re.fullmatch(r"-?[0-9]{1,9}(\.[0-9]{1,9})?", t) for t in texts)
    values = list(map(Fraction, texts)) if plain else []
    return values if all(a < b for a, b in itertools.pairwise(values)) else []


def counts_up(texts: Sequence[str]) -> bool:
    values = _rises(texts)
    steps = {after - before for before, after in itertools.pairwise(values)}
    return len(steps) == 1 and (len(values) > 2 or values[0] in steps or values == [0, 1])


def distinct(texts: Sequence[str]) -> bool:
    return len(set(texts)) == len(texts)
