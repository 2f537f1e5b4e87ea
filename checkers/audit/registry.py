"""Which checker decides which claim."""

from sprcheck.checkers.audit.coverage import UntilAllRulesFire
from sprcheck.checkers.certificates.certify import Certified
from sprcheck.checkers.common.protocol import Checker
from sprcheck.checkers.forecasters.blackwell import PotentialBound, SampledRuns, SmallPrograms
from sprcheck.checkers.forecasters.costs import Counted, state_size, step_work
from sprcheck.checkers.graphs.loops import RlenBounded, SignsSettle
from sprcheck.checkers.graphs.readings import RollbackIrrelevant
from sprcheck.checkers.graphs.states import EveryState, LongPlays
from sprcheck.checkers.inputs.invariants import AtEveryShape, EveryInput, LongTranscript
from sprcheck.checkers.players.promises import PromisesKept, WithinOptimal
from sprcheck.checkers.recomputation.forecasters import RunsAsPrinted
from sprcheck.checkers.recomputation.game import GameAsPrinted
from sprcheck.checkers.smt.obligations import ByZ3, SurvivorsByZ3
from sprcheck.checkers.values.inequalities import (
    OptimalWithinPlain,
    PowerBound,
    ReducedValueWithinPlain,
)
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import Claim
from sprcheck.spec.claims.predicates import OfNodes, OfRuns, OfStates

OWN_SEARCH: dict[str, Checker] = {
    "reduced-value-within-plain": ReducedValueWithinPlain(),
    "rollback-irrelevant": RollbackIrrelevant(),
    "signs-settle": SignsSettle(),
    "rlen-bounded": RlenBounded(),
    "optimal-within-plain": OptimalWithinPlain(),
    "labeler-inequalities": Certified(),
    "power-bound": PowerBound(),
    "player-promise": PromisesKept(),
    "promise-within-optimal": WithinOptimal(),
    "minimax-optimal": SmallPrograms(),
    "error-decomposition": SampledRuns(),
    "potential-bound": PotentialBound(),
    "state-size": Counted(state_size),
    "round-work": Counted(step_work, forecasts=True),
    "game-as-printed": GameAsPrinted(),
    "spr-forecaster": RunsAsPrinted("spr"),
    "two-phase-forecaster": RunsAsPrinted(),
    "grid-forecaster": RunsAsPrinted("grid"),
}
WITH_STORED_PLAY = {"reduced-length": LongTranscript}


def _search(claim: Claim) -> Checker | None:
    predicate = claim.predicate
    if isinstance(predicate, OfStates | OfNodes):
        states = EveryState(predicate)
        if claim.id == "survivors-in-reduced":
            return SurvivorsByZ3(states)
        return UntilAllRulesFire(claim, states, LongPlays(predicate)) if claim.proof else states
    if isinstance(predicate, OfRuns):
        inputs = WITH_STORED_PLAY.get(claim.id, EveryInput)(predicate)
        return UntilAllRulesFire(claim, inputs, AtEveryShape(predicate)) if claim.proof else inputs
    return OWN_SEARCH.get(claim.id)


def _checker(claim: Claim) -> Checker:
    search = _search(claim)
    if claim.proof:
        return ByZ3(claim.proof, search)
    assert search
    return search


CHECKERS = {claim.id: _checker(claim) for claim in CLAIMS.values()}
