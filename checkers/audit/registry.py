"""Which checker decides which claim."""

from sprcheck.checkers.common.protocol import Checker
from sprcheck.checkers.forecasters.claims import PotentialBound, SampledRuns, SmallPrograms
from sprcheck.checkers.graphs.claims import (
    EveryState,
    RollbackIrrelevant,
    SurvivorsInReduced,
    judge_nodes,
    judge_states,
)
from sprcheck.checkers.inputs.claims import IDENTITIES, EndlessSignChange, EveryInput, SignChange
from sprcheck.checkers.smt.claims import ByZ3
from sprcheck.checkers.values.claims import OptimalWithinPlain, PowerBound, ReducedValueWithinPlain
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import Claim
from sprcheck.spec.claims.predicates import OfNodes, OfRuns, OfStates

OWN_SEARCH: dict[str, Checker] = {
    "reduced-value-within-plain": ReducedValueWithinPlain(),
    "rollback-irrelevant": RollbackIrrelevant(),
    "optimal-within-plain": OptimalWithinPlain(),
    "power-bound": PowerBound(),
    "minimax-optimal": SmallPrograms(),
    "error-decomposition": SampledRuns(),
    "potential-bound": PotentialBound(),
}
STEERED = {"bias-ledger": SignChange, "bias-ledger-slack": EndlessSignChange}


def _search(claim: Claim) -> Checker | None:
    predicate = claim.predicate
    if isinstance(predicate, OfStates):
        sweep = SurvivorsInReduced if claim.id == "survivors-in-reduced" else EveryState
        return sweep(judge_states(predicate), predicate.reads_transcript)
    if isinstance(predicate, OfNodes):
        return EveryState(judge_nodes(predicate), reads_transcript=False)
    if isinstance(predicate, OfRuns):
        guided = not (claim.proof and claim.proof.complete)
        return STEERED.get(claim.id, EveryInput)(
            predicate.measure, IDENTITIES[predicate.remembers], predicate.method, guided
        )
    return OWN_SEARCH.get(claim.id)


def _checker(claim: Claim) -> Checker:
    search = _search(claim)
    if claim.proof:
        return ByZ3(claim.proof, search)
    assert search
    return search


CHECKERS = {claim.id: _checker(claim) for claim in CLAIMS.values()}
