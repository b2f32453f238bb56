"""Labels that look like payoffs, such as prices or Blotto's (2, 0), and when to believe in them."""

import dataclasses

from nngames.formats.cells import NAME, distinct, rises, stand_out
from nngames.formats.grid import Block, joined


def with_numeric_labels(block: Block, span: int) -> Block:
    """Takes labels that look like payoffs out of the block, where its form shows what they are."""
    if _first_column_is_labels(block, span):
        block = dataclasses.replace(block, width=block.width - 1)
    first, *body = block.body
    labelled = [bool(joined(block.margin(row))) for row in block.body[:3]]
    heads = [cell.text for cell in first.cells[-block.width :]]
    if labelled == [False, True, True] and stand_out(heads, body[0].cells[-1].text):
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
    texts, payoff = [cell.text for cell in firsts], body[0].cells[-1].text
    if top.trailing(block.size) == width:  # The column labels look like payoffs too.
        heads = [cell.text for cell in words[-width:]]
        alike = all(a == b for a, b in zip(texts, heads, strict=False)) and distinct(texts)
        return (alike and width > 1) or (stand_out(texts, payoff) and stand_out(heads, payoff))
    counts = {len(words), len(joined(words))}
    beside = bool(counts & {width, width / span}) and words[0].start > firsts[0].start
    in_order = stand_out(texts, payoff) or (block.size == 1 and len(rises(texts)) > 2)
    return beside and in_order and not NAME.fullmatch(top.text)
