"""Looks for a play that fills each board against A/B, by beam search, and replays it."""

import sprcheck
from sprcheck.checkers.common.budget import Budget
from sprcheck.checkers.values.layered import LayeredSearch
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.limits import PLAIN_CELLS

ATTEMPTS = [(width, erasures) for width in (2**9, 2**12, 2**15) for erasures in range(4, 17, 2)]

for n in range(1, PLAIN_CELLS + 1):
    search = LayeredSearch(n, tree_labeler("ab"), False, Budget())
    plays = (search.reach(n, erasures, width)[0] for width, erasures in [(2**9, 0), *ATTEMPTS])
    cells = next(filter(None, plays), None)
    if cells and "." not in sprcheck.play(n, cells, rollback="none").board:
        print(f"n = {n}: filled in {len(cells)} calls: {','.join(map(str, cells))}", flush=True)
    else:
        print(f"n = {n}: no play found", flush=True)
