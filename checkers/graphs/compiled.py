"""Drives the compiled explorer layer by layer, growing its tables within the memory limit."""

from collections.abc import Callable

import numpy as np

from sprcheck.checkers.common.budget import Budget, OutOfBudget
from sprcheck.checkers.graphs.exploration import Exploration, Plays
from sprcheck.checkers.graphs.search import progress_line
from sprcheck.model import limits
from sprcheck.model.game.labelers import TreeLabeler
from sprcheck.model.game.play import Game
from sprcheck.model.kernels.game.explore import (
    BATCH,
    PLACE_MINUS,
    PLACE_PLUS,
    STUCK,
    Rules,
    Space,
    expand,
)
from sprcheck.model.kernels.game.packed import kill_masks, new_path
from sprcheck.model.kernels.nodes import DEEPEST, kind_of
from sprcheck.model.kernels.table import MOST_KEYS, make_room, new_table, next_sizes
from sprcheck.spec.errors import StuckError
from sprcheck.spec.game.transcript import reuses, rewinds

CHUNK = 1 << 18


class PackedSearch:
    def __init__(
        self, game: Game, budget: Budget, suffices: Callable[[dict[int, int]], bool] | None
    ) -> None:
        assert isinstance(game.labeler, TreeLabeler)
        self.game, self.budget, self.suffices = game, budget, suffices
        rewinding = rewinds(game.rollback)
        tracked = rewinding or suffices is not None
        span, kind = game.labeler.span(game.n), kind_of(game.labeler.name)
        self.rules = Rules(
            game.n, span, kind, *map(int, (rewinding, reuses(game.rollback), tracked))
        )
        self.space = Space(
            states=new_table(2 if rewinding else 3 + tracked),
            transcripts=new_table(3),
            nodes=new_table(2),
            parents=np.zeros(0, np.uint32),
            best=np.zeros((limits.SEARCH_CALLS + 2, 2), np.int64),
            kills=kill_masks(game.n),
            fired=np.zeros(len(game.rule_names), np.int64),
            path=new_path(),
            batch=np.zeros((BATCH, 5), np.int64),
        )
        expand(self.rules, self.space, 0, 0)
        self.expanded = 0

    @property
    def states(self) -> int:
        return int(self.space.states.size[0])

    @property
    def generated(self) -> int:
        return int(self.space.fired[PLACE_PLUS] + self.space.fired[PLACE_MINUS])

    def run(self, most_calls: int) -> tuple[Exploration, Plays]:
        depth, stopped = 0, None
        try:
            while self.expanded < self.states and depth < most_calls and not self._is_settled():
                end = self.states
                while self.expanded < end:
                    queued = self.states - self.expanded
                    self.budget.report(progress_line(depth, self.generated, self.states, queued))
                    self._expand(min(end, self.expanded + CHUNK), self.budget)
                depth += self.states > end
        except OutOfBudget as limit:
            stopped = str(limit)

        states, generated = self.states, self.generated
        fired = dict(zip(self.game.rule_names, self.space.fired.tolist(), strict=True))
        plays = {length: self._path_to(int(self.space.best[length, 1])) for length in self._best()}
        # The last layer may lead nowhere new, and then the space is closed after all.
        while not stopped and self.expanded < states == self.states:
            self._expand(min(states, self.expanded + BATCH), Budget())
        closed = not stopped and self.states == states
        return Exploration(states, generated, depth, closed, stopped, fired), plays

    def _expand(self, end: int, budget: Budget) -> None:
        space = self.space
        needs = (space.states, BATCH), (space.transcripts, BATCH), (space.nodes, BATCH * DEEPEST)
        held = 0
        for table, needed in needs:
            keys, slots = next_sizes(table, needed)
            if keys > MOST_KEYS:
                raise OutOfBudget(f"the limit of {MOST_KEYS:,} states")
            links = space.parents.itemsize if table is space.states else 0
            held += keys * (table.keys.strides[0] + links) + slots * table.slots.itemsize
        budget.check(held)
        for table, needed in needs:
            make_room(table, needed)
        space.parents.resize(len(space.states.keys), refcheck=False)
        self.expanded = expand(self.rules, space, self.expanded, end)
        if self.expanded == STUCK:
            raise StuckError("the labeler's rules give no sign in some reachable state")

    def _best(self) -> dict[int, int]:
        rows = enumerate(self.space.best[:, 0].tolist()) if self.suffices else ()
        return {length: survivors for length, survivors in rows if survivors}

    def _is_settled(self) -> bool:
        return self.suffices is not None and self.suffices(self._best())

    def _path_to(self, state: int) -> list[int]:
        def occupied(number: int) -> int:
            board = int(self.space.states.keys[number, 0])
            return (board | board >> 32) & 0xFFFFFFFF

        cells = []
        while state:
            parent = int(self.space.parents[state])
            cells.append((occupied(state) & ~occupied(parent)).bit_length())
            state = parent
        return cells[::-1]
